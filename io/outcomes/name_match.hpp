// Finds which entries of the outcomes each test of the coverage stands for, exact names before loose ones.
#pragma once

#include "io/outcomes/outcomes.hpp"

namespace doric {

struct NameMatch {
  std::vector<std::vector<std::uint32_t>> entries_of;  // by test
  std::vector<bool> used;                              // by entry
  std::size_t loose = 0;                               // tests that matched by neither their name nor its dotted form
  std::string loose_example;
  std::string mixed_example;  // a test that joins passing and failing parameter sets
};

// Tests with different names never share an entry. `other_names` are tried last, and may be empty. Throws if a
// failure could belong to either of two tests.
NameMatch match_names(const Names& tests, std::span<const std::string> other_names, const TestOutcomes& outcomes);

}  // namespace doric
