// The options that change a version after it is read, whatever its format.
#pragma once

#include <memory>
#include <optional>

#include "io/model/version.hpp"
#include "io/names/level.hpp"

namespace re2 {
class RE2;
}

namespace doric {

// Drops the tests, or the units, whose names a regular expression matches anywhere.
class NameFilter {
 public:
  // `option` is for the error if the pattern is wrong.
  NameFilter(const std::string& pattern, std::string_view option);

  void drop_tests(Version& version) const;
  void drop_units(Version& version) const;

 private:
  std::vector<bool> unmatched(const Names& names) const;

  std::shared_ptr<const re2::RE2> expression_;
};

// Applies --exclude-tests, --exclude-units and --level, in that order. Empty patterns exclude nothing.
class Reshaper {
 public:
  // With `keep_unjoined`, a version also holds on to itself as it was before its level was raised.
  Reshaper(const std::string& exclude_tests, const std::string& exclude_units, Level level, bool keep_unjoined);

  bool changes_versions() const { return test_filter_ || unit_filter_ || level_ != Level::as_written; }
  // Errors name `path`.
  void apply(Version& version, const std::string& path) const;

 private:
  std::optional<NameFilter> test_filter_;
  std::optional<NameFilter> unit_filter_;
  Level level_;
  bool keep_unjoined_;
};

// The others are counted as left out.
void keep_tests(Version& version, const std::vector<bool>& kept);
void keep_units(Version& version, const std::vector<bool>& kept);

// For each unit, the name that its group has at this level, or an empty one if its name does not carry that level.
Names names_at_level(const Version& version, Level level);

// Returns the name of the method, class or file that holds this unit, or the name itself if it does not say.
std::string name_at_level(std::string_view name, Level level);
// Names the listed faults that are no unit at this level, each once, and drops those that are faulty units there.
void raise_unmatched_faults(Version& version, Level level);

// Returns whether any unit's name has a line.
bool has_lines(const Names& units);

// Joins columns: a group is covered if any member is, and part of each fault that a member is.
void raise_level(Version& version, Level level);

// Swaps passes and failures if the outcomes were digits, and were read the other way round.
void set_failing_digit(Version& version, int digit);

// Adds a warning if two tests, or two suspects, have the same name.
void note_repeated_names(Version& version);
void note_repeated_names(Version& version, const std::vector<std::uint32_t>& suspects);

}  // namespace doric
