// A version as its reader left it, with the facts that are needed to join outcomes to its tests.
#pragma once

#include "io/base/error.hpp"
#include "io/model/version.hpp"

namespace doric {

// A row that looks like a baseline or a total.
struct NonTestRow {
  std::uint32_t test;
  std::string what;
  bool certain;
};

struct Reading {
  Version version;  // `failed` is empty if the input has no outcomes
  bool has_test_order = true;
  bool omits_empty_tests = false;  // a test that covers nothing is absent, and not unknown
  std::vector<std::string> other_names = {};
  std::vector<NonTestRow> non_test_rows = {};
  std::string advice = {};  // why a test may lack coverage, and what to do
  // Set if no failing test has coverage. It is thrown unless stack traces give them some.
  std::optional<InputError> no_covered_failure = {};
};

}  // namespace doric
