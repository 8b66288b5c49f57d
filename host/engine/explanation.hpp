// Why `clues` puts a unit where it does.
#pragma once

#include "host/engine/ranking.hpp"

namespace doric {

struct Explanation {
  std::string reason;
  std::vector<double> terms;  // in the order of clues::terms(), before their weights
};

// There is one for each unit, which is empty if the unit is no suspect.
std::vector<Explanation> explain_clues(const Version& version, const Settings& settings,
                                       std::span<const std::uint32_t> cleared = {});

bool is_clues(const Plan& plan);
// Throws unless the plan's method is `clues`.
void require_clues(const Plan& plan);

}  // namespace doric
