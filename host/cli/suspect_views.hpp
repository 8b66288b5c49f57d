// The top suspects of one version, for people and for their editors and CI.
#pragma once

#include "host/rank/ranking.hpp"
#include "host/rank/source_place.hpp"
#include "io/model/source_tree.hpp"

namespace doric::cli {

struct ShownSuspect {
  RankedUnit ranked;
  std::string unit;
  SourcePlace place;
  std::string source;  // its line; empty if unknown
  std::string reason;
};

// `source` may be null, and `explanations` empty.
std::vector<ShownSuspect> show_suspects(const Version& version, std::span<const RankedUnit> ranking,
                                        const Explanations& explanations, SourceTree* source);

std::string suspects_as_text(std::span<const ShownSuspect> suspects);
std::string suspects_as_gnu(std::span<const ShownSuspect> suspects);
std::string suspects_as_markdown(std::span<const ShownSuspect> suspects);
std::string suspects_as_sarif(std::span<const ShownSuspect> suspects);

}  // namespace doric::cli
