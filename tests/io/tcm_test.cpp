#include <fmt/format.h>
#include <gtest/gtest.h>

#include "io/corpus/read.hpp"
#include "io/model/suspects.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "tests/support/versions.hpp"

namespace doric::testing {
namespace {

// Every seventh row has counts that the fastest path leaves alone, and every eleventh lists its misses too.
Input as_tcm(const Version& version) {
  std::string text = "#tests\n";
  for (std::size_t test = 0; test < version.failed.size(); ++test)
    text += fmt::format("t{} {}\n", test + 1, version.failed[test] != 0 ? "FAILED" : "PASSED");
  text += "#uuts\n";
  for (std::size_t unit = 0; unit < version.units.size(); ++unit) text += fmt::format("u{}\n", unit);
  text += "#matrix\n";
  for (std::size_t test = 0; test < version.failed.size(); ++test, text += '\n') {
    for (std::size_t unit = 0; unit < version.units.size(); ++unit) {
      const int hits = !version.covered.get(test, unit) ? 0 : test % 7 == 3 ? 25 : 1;
      if (hits > 0 || test % 11 == 5) text += fmt::format("{}{} {}", text.ends_with('\n') ? "" : " ", unit, hits);
    }
  }
  return {&tcm_format, {File::in_memory("a.tcm", text)}};
}

void check_columns(const Version& version, const Suspects& suspects) {
  std::vector<std::size_t> tests;
  for (const int failed : {1, 0}) {
    for (std::size_t test = 0; test < version.failed.size(); ++test) {
      if (version.failed[test] == failed) tests.push_back(test);
    }
  }
  std::vector<std::uint32_t> units;
  for (std::uint32_t unit = 0; unit < version.units.size(); ++unit) {
    if (std::ranges::any_of(tests, [&](auto test) { return version.failed[test] && version.covered.get(test, unit); }))
      units.push_back(unit);
  }
  ASSERT_EQ(suspects.unit_of, units);
  Buffer<std::uint64_t> words(words_for(tests.size()) * units.size());
  std::ranges::fill(words, 0);
  for (std::size_t place = 0; place < tests.size(); ++place) {
    for (std::size_t column = 0; column < units.size(); ++column) {
      if (version.covered.get(tests[place], units[column]))
        words[place / 64 * units.size() + column] |= std::uint64_t{1} << place % 64;
    }
  }
  EXPECT_EQ(suspects.storage, words);
}

Suspects read_suspects(const Input& input) {
  auto [version, columns] = *tcm_format.read_scored_part(input, false);
  return make_suspects(version, std::move(columns));
}

TEST(Tcm, GivesTheRowsAndTheSuspectsColumnsAtEveryShape) {
  std::mt19937 random(3);
  for (const std::string_view set : instruction_sets()) {
    force_instruction_set(set);
    for (const std::size_t units : {1, 63, 64, 65, 256, 513, 1100}) {
      for (const auto& [failing, passing] : {std::pair(1, 0), {2, 62}, {64, 1}, {70, 80}}) {
        SCOPED_TRACE(fmt::format("{}: {} units, {} + {} tests", set, units, failing, passing));
        Version version = random_version(random, units, failing, passing);
        std::ranges::shuffle(version.failed, random);
        const Input input = as_tcm(version);
        EXPECT_EQ(read_input(input, {}).covered, version.covered);
        check_columns(version, read_suspects(input));
      }
    }
  }
  force_instruction_set(instruction_sets()[0]);
}

TEST(Tcm, NamesTheFirstFailingTestThatCoversNothing) {
  for (const std::size_t idle : {1, 127, 129, 199}) {
    Version version = empty_version(3);
    for (std::size_t test = 0; test < 200; ++test)
      add_test(version, test % 2 == 1,
               test < idle && test > 0 ? std::vector<std::size_t>{1} : std::vector<std::size_t>{});
    EXPECT_EQ(read_suspects(as_tcm(version)).notes.back(),
              (InputWarning{WarningKind::failing_test_covers_nothing, fmt::format("t{}", idle + 1)}));
  }
}

TEST(Tcm, ACountOfZeroIsNoHitWhereverItLiesInALongRow) {
  std::string lists = "#tests\nt FAILED\n#uuts\nu0\nu1\n#matrix\n0 11";
  for (int pairs = 0; pairs < 600; ++pairs, lists += pairs % 5 == 0 ? " 0 11" : " 0 1") {
    for (const char* miss : {" 1 0\n", " 1  0\n"})
      ASSERT_FALSE(read_input({&tcm_format, {File::in_memory("a.tcm", lists + miss)}}, {}).covered.get(0, 1)) << pairs;
  }
}

}  // namespace
}  // namespace doric::testing
