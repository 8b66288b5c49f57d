// What names, stack traces and the layout of the source say about each suspect. None of it looks at the faults.
#pragma once

#include "host/methods/clues/place.hpp"
#include "io/model/suspects.hpp"

namespace doric::clues {

// How like the names of the failing tests that cover a suspect are to its own.
struct NameEvidence {
  double suite_likeness = 0;
  double case_likeness = 0;
  double best_likeness = 0;
  std::uint32_t most_alike_test = 0;  // in Evidence::failing_tests
};

// Missing evidence is 0. docs/blend-and-clues.md defines the terms that are made from these.
struct SuspectEvidence {
  Place place{};
  std::uint32_t function = 0;  // suspects of one function share this number
  NameEvidence names{};
  std::uint32_t traces_through_function = 0;
  std::uint32_t traces_through_line = 0;
  double inverse_depths = 0;
  std::uint32_t function_lines = 0;
  std::uint32_t line_length = 0;
  bool is_changed = false;
};

struct Evidence {
  std::vector<SuspectEvidence> suspects;
  std::vector<std::string> failing_tests;
  std::size_t traces = 0;
  // The suspects by file and line. It is empty unless the units are lines.
  std::vector<std::uint32_t> in_source_order;
};

// Cleared units are left out only afterwards, so that a frame on one does not fall on its neighbour.
Evidence gather_evidence(const Version& version, const Suspects& suspects);

// The steps of gather_evidence(), in order. `is_test_code` has an item for each scope.
void add_layout(const Version& version, const Suspects& suspects, const Places& places, Evidence& evidence);
std::vector<bool> find_test_code(const Version& version, const Places& places);
void add_names(const Version& version, const Suspects& suspects, const Places& places,
               const std::vector<bool>& is_test_code, Evidence& evidence);
void add_traces(const Version& version, const Places& places, const std::vector<bool>& is_test_code,
                Evidence& evidence);

}  // namespace doric::clues
