// The terms of `clues`. To add one, write a function in terms.cpp, list it there, and fit again as
// docs/blend-and-clues.md says.
#pragma once

#include "host/methods/clues/evidence.hpp"

namespace doric::clues {

// What the coverage says about a suspect.
struct Coverage {
  double blend = 0;
  std::uint32_t ef = 0;
  std::uint32_t ep = 0;
  double blend_around = 0;  // the mean over the neighbouring lines, which average_neighbours() sets
  bool ends_block = false;  // find_block_ends() sets it
};

// All that a term may look at.
struct Facts {
  const SuspectEvidence& evidence;
  const Coverage& coverage;
  double failing_tests;
  double traces;
};

struct Term {
  std::string_view name;
  double weight;
  double (*value)(const Facts& facts);
  bool is_learnt = true;  // if not, it has no weight in the sum, and `clues` uses it in another way
};

std::span<const Term> terms();

void average_neighbours(const Evidence& evidence, std::span<Coverage> coverage);
// `columns` must have a column for each suspect.
void find_block_ends(const Evidence& evidence, const Columns& columns, std::span<Coverage> coverage);

// Returns whether any suspect has more to go by than its own coverage.
bool has_evidence(const Evidence& evidence);

struct Explanation {
  // As in "on the stack of 2 of 3 failures; named like test_total". It is empty if only the coverage speaks.
  std::string reason;
  std::vector<double> terms;  // in the order of terms(), before their weights
};

Explanation explain(const Evidence& evidence, const Facts& facts);

}  // namespace doric::clues
