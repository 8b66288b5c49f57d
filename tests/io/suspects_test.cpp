#include "io/model/suspects.hpp"

#include <gtest/gtest.h>

#include "kernels/cpu/instruction_set.hpp"
#include "tests/support/versions.hpp"

namespace doric::testing {
namespace {

// Each third word, up to the last, has one unit of a failing test and one of a passing test.
void check_suspects(std::uint32_t words, bool with_empty_row) {
  Version version = empty_version(std::size_t{64} * words);
  std::vector<std::uint32_t> expected;
  add_test(version, false, {});
  for (std::uint32_t word = (words - 1) % 3; word < words; word += 3) {
    add_test(version, true, {expected.emplace_back(64 * word + 5)});
    add_test(version, false, {64 * word + 6});
  }
  if (with_empty_row) add_test(version, true, {});
  const Suspects suspects = find_suspects(version);
  EXPECT_EQ(suspects.unit_of, expected);
  EXPECT_EQ(list_bits(version.suspect_mask()), expected);
  std::vector<InputWarning> notes;
  if (with_empty_row)
    notes.push_back({WarningKind::failing_test_covers_nothing, version.test_name(version.failed.size() - 1)});
  EXPECT_EQ(suspects.notes, notes);
}

TEST(Suspects, AreTheUnitsOfFailingTestsAtEveryRowLengthAndOnlyAnEmptyRowIsNoted) {
  for (const std::string_view set : instruction_sets()) {
    force_instruction_set(set);
    for (std::uint32_t words = 1; words < 20; ++words) {
      SCOPED_TRACE(std::string(set) + " with " + std::to_string(words) + " words");
      check_suspects(words, false);
      check_suspects(words, true);
    }
  }
  force_instruction_set(instruction_sets()[0]);
}

}  // namespace
}  // namespace doric::testing
