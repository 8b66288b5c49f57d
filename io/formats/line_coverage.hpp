// Gathers per-test line coverage, as lcov and coverage.py give it, and joins it with outcomes by test name.
#pragma once

#include <unordered_map>

#include "io/formats/test_outcomes.hpp"

namespace doric {

class LineCoverage {
 public:
  // Each gives the same number for the same thing.
  std::uint32_t file(std::string_view path);
  std::uint32_t unit(std::uint32_t file, std::uint32_t line);
  std::uint32_t test(std::string_view name);

  void cover(std::uint32_t test, std::uint32_t unit) { tests_[test].units.push_back(unit); }
  std::size_t test_count() const { return tests_.size(); }
  std::size_t unit_count() const { return units_.size(); }

  // What to make of a test that has an outcome but no coverage.
  enum class Uncovered : std::uint8_t { left_out, covers_nothing };

  // Units are named `path:line` and ordered by path and line. Tests with no outcome are left out.
  Version join(const TestOutcomes& outcomes, Uncovered uncovered) const;

 private:
  struct Test {
    std::string name;
    std::vector<std::uint32_t> units;
  };
  std::vector<std::uint32_t> name_units(Names& names) const;

  std::unordered_map<std::string, std::uint32_t> files_;
  std::unordered_map<std::uint64_t, std::uint32_t> units_;
  std::unordered_map<std::string, std::uint32_t> test_numbers_;
  std::vector<Test> tests_;
};

}  // namespace doric
