// Gathers line coverage test by test, so that each format that has it is only a parser.
#pragma once

#include <map>
#include <unordered_map>

#include "io/coverage/source_files.hpp"
#include "io/model/version.hpp"

namespace doric {

class LineCoverage {
 public:
  // This is the end of a function whose last line is not known, and which runs up to the next.
  static constexpr std::uint32_t open_end = UINT32_MAX;

  // Errors about the limits name this file.
  void read_from(std::string path) { path_ = std::move(path); }
  // See SourceFiles for these two.
  void begin_report() { files_.begin_report(); }
  std::uint32_t file(std::string_view path, std::string_view folder = "") { return files_.add(path, folder); }

  // Each gives the same number for the same thing.
  std::uint32_t unit(std::uint32_t file, std::uint32_t line);
  std::uint32_t test(std::string_view name);

  void cover(std::uint32_t test, std::uint32_t unit) { tests_[test].units.push_back(unit); }
  std::size_t test_count() const { return tests_.size(); }

  // Of functions that overlap, the innermost has the line.
  void add_function(std::uint32_t file, std::uint32_t first, std::uint32_t last, std::string_view name);
  void place_in_function(std::uint32_t unit, std::string_view name);
  // A further line of the unit's statement.
  void continue_unit(std::uint32_t unit, std::uint32_t line) { further_lines_.push_back({unit, line}); }

  // Units are named `path:line`, and ordered by path and line. Test t goes into row `row_of[t]`; without that list,
  // into row t, with its name. There are no outcomes.
  Version version(std::span<const std::uint32_t> row_of = {}) const;

 private:
  struct Test {
    std::string name;
    std::vector<std::uint32_t> units;
  };
  using FunctionKey = std::tuple<std::uint32_t, std::uint32_t, std::uint32_t>;  // file, first line, ~last line

  std::vector<std::uint32_t> name_units(Version& version) const;

  std::string path_;
  SourceFiles files_;
  std::unordered_map<std::uint64_t, std::uint32_t> units_;
  std::unordered_map<std::string, std::uint32_t> test_numbers_;
  std::vector<Test> tests_;
  std::map<FunctionKey, std::string> functions_;
  std::vector<std::string> function_of_;  // by unit, where the input says it line by line
  std::vector<ContinuationLine> further_lines_;
};

}  // namespace doric
