// The options that change a version after it is read, whatever its format.
#pragma once

#include <array>
#include <memory>

#include "io/version.hpp"

namespace re2 {
class RE2;
}

namespace doric {

enum class Level : std::uint8_t { as_written, method, class_name, file };
inline constexpr std::array<std::string_view, 4> level_names{"", "method", "class", "file"};

// Drops the tests whose names a regular expression matches anywhere.
class TestFilter {
 public:
  explicit TestFilter(const std::string& pattern);
  void apply(Version& version) const;

 private:
  std::shared_ptr<const re2::RE2> expression_;
};

// Joins columns: a group is covered if any member is, and faulty if any member is.
void raise_level(Version& version, Level level);

// Swaps passes and failures if the outcomes were digits, and were read the other way round.
void set_failing_digit(Version& version, int digit);

void note_repeated_tests(Version& version);

}  // namespace doric
