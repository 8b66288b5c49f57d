#include "io/outcomes/join.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/model/reshape.hpp"
#include "io/outcomes/name_match.hpp"

namespace doric {
namespace {

std::string describe(std::span<const std::string> names, std::string_view problem) {
  if (names.empty()) return "";
  return fmt::format("{} {} ({}{})", counted(names.size(), "test"), problem, quote(names[0]),
                     names.size() == 1 ? "" : ", " + quote(names[1]) + (names.size() == 2 ? "" : ", ..."));
}

NameMatch match_positions(Version& version, const TestOutcomes& outcomes) {
  const std::size_t rows = version.covered.rows();
  if (outcomes.others_pass)
    throw InputError(outcomes.path, 0,
                     "it names tests, but the coverage does not: give an outcome for each row, in order");
  if (outcomes.tests.size() != rows) {
    throw InputError(outcomes.path, 0,
                     fmt::format("it has {}, but the coverage has {}", counted(outcomes.tests.size(), "outcome"),
                                 counted(rows, "test")));
  }
  NameMatch match{{}, std::vector(rows, true), 0, "", ""};
  for (std::uint32_t row = 0; row < rows; ++row) {
    match.entries_of.push_back({row});
    if (!outcomes.by_position()) version.tests.add(outcomes.tests[row].name);
  }
  version.read_summary.assume("outcomes go with the tests in the order of both");
  return match;
}

NameMatch match(Reading& reading, const TestOutcomes& outcomes) {
  Version& version = reading.version;
  for (const std::string& assumption : outcomes.assumptions) version.read_summary.assume(assumption);
  if (!outcomes.disagreement.empty()) version.note(WarningKind::reports_disagree, outcomes.disagreement);
  if (outcomes.by_position() && !reading.has_test_order)
    throw InputError(outcomes.path, 0, "it names no tests, and this coverage has no order of tests to go by");
  if (outcomes.by_position() || version.tests.size() == 0) return match_positions(version, outcomes);
  NameMatch found = match_names(version.tests, reading.other_names, outcomes);
  if (found.loose > 0)
    version.read_summary.assume(
        fmt::format("{} matched by another spelling, such as {}", counted(found.loose, "test"), found.loose_example));
  if (!found.mixed_example.empty()) version.note(WarningKind::joined_parameter_sets, found.mixed_example);
  return found;
}

std::optional<Verdict> verdict_of(std::span<const std::uint32_t> entries, const TestOutcomes& outcomes) {
  std::optional<Verdict> verdict;
  for (const std::uint32_t entry : entries) {
    const Verdict said = outcomes.tests[entry].verdict;
    if (!verdict || verdict == Verdict::not_run || said == Verdict::failed) verdict = said;
  }
  return verdict;
}

std::string advised(const Reading& reading, const std::string& cause) {
  return cause + (reading.advice.empty() ? "" : "; " + reading.advice);
}

// A baseline or a total passes for a test only where tests that no entry names pass.
bool is_non_test_row(Reading& reading, std::uint32_t test) {
  const auto found = std::ranges::find(reading.non_test_rows, test, &NonTestRow::test);
  if (found == reading.non_test_rows.end()) return false;
  const std::string what = found->what + (found->certain ? ", left out" : ", kept as a passing test");
  reading.version.note(WarningKind::not_a_test, what);
  reading.version.read_summary.assume(what);
  return found->certain;
}

// Coverage is recorded for a test or for its subtests, and the entries of the other kind then lack none.
std::vector<bool> covered_by_relatives(const TestOutcomes& outcomes, const NameMatch& found) {
  std::set<std::string_view> covered;
  std::set<std::string_view> parents;
  for (std::size_t entry = 0; entry < outcomes.tests.size(); ++entry) {
    if (found.used[entry]) covered.insert(outcomes.tests[entry].name);
    parents.insert(outcomes.tests[entry].parent);
  }
  std::vector<bool> relatives;
  for (const TestOutcome& test : outcomes.tests) {
    const std::string_view outermost = std::string_view(test.parent).substr(0, test.parent.find('/'));
    relatives.push_back(!test.name.empty() &&
                        (parents.contains(test.name) ||
                         (!test.parent.empty() && (covered.contains(test.parent) || covered.contains(outermost)))));
  }
  return relatives;
}

void note_uncovered_failures(Reading& reading, const TestOutcomes& outcomes) {
  const Version& version = reading.version;
  for (std::size_t test = 0; test < version.failed.size(); ++test) {
    if (version.failed[test] != 0 &&
        std::ranges::any_of(version.covered.row(test), [](std::uint64_t word) { return word != 0; }))
      return;
  }
  const auto failure = std::ranges::find_if(
      outcomes.tests, [](const TestOutcome& test) { return test.verdict == Verdict::failed && !test.stale; });
  if (failure == outcomes.tests.end() || outcomes.by_position()) return;
  reading.no_covered_failure.emplace(
      outcomes.path, 0,
      advised(reading,
              fmt::format("no failing test has coverage: {} fails, and none was found for it", quote(failure->name))));
}

}  // namespace

void join_outcomes(Reading& reading, const TestOutcomes& outcomes) {
  Version& version = reading.version;
  const NameMatch found = match(reading, outcomes);
  const std::size_t rows = version.covered.rows();
  version.read_summary.outcomes_from = outcomes.sources;
  version.failing_digit.reset();
  version.failed.assign(rows, 0);
  std::vector<bool> kept(rows);
  std::vector<std::string> without_outcome;
  for (std::uint32_t test = 0; test < rows; ++test) {
    const std::optional<Verdict> verdict = verdict_of(found.entries_of[test], outcomes);
    version.failed[test] = verdict == Verdict::failed ? 1 : 0;
    if (!verdict && !outcomes.others_pass) without_outcome.push_back(version.test_name(test));
    kept[test] = verdict ? verdict != Verdict::not_run : outcomes.others_pass && !is_non_test_row(reading, test);
  }
  if (rows > 0 && without_outcome.size() == rows) {
    throw InputError(
        outcomes.path, 0,
        advised(reading,
                fmt::format("it has an outcome for none of the tests in the coverage, such as {}{}",
                            quote(without_outcome[0]), outcomes.given ? "" : ": name the right file with --outcomes")));
  }
  keep_tests(version, kept);

  const bool keep = reading.omits_empty_tests && !outcomes.others_pass;
  const std::vector<bool> relatives = covered_by_relatives(outcomes, found);
  std::vector<std::string> passing_uncovered;
  std::vector<std::string> failing_uncovered;
  for (std::size_t entry = 0; entry < outcomes.tests.size(); ++entry) {
    const TestOutcome& test = outcomes.tests[entry];
    if (found.used[entry] || test.stale || relatives[entry]) continue;
    if (test.verdict != Verdict::not_run)
      (test.verdict == Verdict::failed ? failing_uncovered : passing_uncovered).push_back(test.name);
    if (!keep || test.verdict == Verdict::not_run) {
      ++version.read_summary.tests_left_out;
      continue;
    }
    check_size(version.failed.size() + 1, version.units.size(), outcomes.path, 0);
    version.covered.add_row();
    version.tests.add(test.name);
    version.failed.push_back(test.verdict == Verdict::failed ? 1 : 0);
  }
  note_uncovered_failures(reading, outcomes);
  if (!failing_uncovered.empty() && !keep)
    version.note(WarningKind::failing_test_left_out,
                 advised(reading, describe(failing_uncovered, "failing, with no coverage")));
  // Many a healthy test runs none of the measured code.
  if (!passing_uncovered.empty() && keep)
    version.read_summary.assume(describe(passing_uncovered, "passing without running measured code, kept"));
  std::vector<std::string> parts{describe(without_outcome, "with no outcome, left out"),
                                 keep ? "" : describe(passing_uncovered, "passing, with no coverage, left out")};
  std::erase(parts, "");
  if (!parts.empty()) version.note(WarningKind::one_sided_tests, join(parts, "; "));
}

void drop_unlisted_failures(Reading& reading, const TestOutcomes& outcomes) {
  Version& version = reading.version;
  const NameMatch found = match(reading, outcomes);
  std::vector<bool> kept(version.failed.size());
  std::vector<std::string> dropped;
  std::vector<std::string> not_failing;
  for (std::uint32_t test = 0; test < kept.size(); ++test) {
    const bool listed = verdict_of(found.entries_of[test], outcomes) == Verdict::failed;
    kept[test] = listed || version.failed[test] == 0;
    if (!kept[test]) dropped.push_back(version.test_name(test));
    if (listed && version.failed[test] == 0) not_failing.push_back(version.test_name(test));
  }
  for (std::size_t entry = 0; entry < outcomes.tests.size(); ++entry) {
    if (!found.used[entry] && outcomes.tests[entry].verdict == Verdict::failed)
      not_failing.push_back(outcomes.tests[entry].name);
  }
  keep_tests(version, kept);
  if (!dropped.empty() && std::ranges::count(version.failed, 1) == 0)
    throw InputError(outcomes.path, 0, "it names none of the tests that fail, such as " + quote(dropped[0]));
  if (!dropped.empty())
    version.read_summary.assume(describe(dropped, "failing but not in " + outcomes.sources + ", left out"));
  if (!not_failing.empty())
    version.note(WarningKind::one_sided_tests, describe(not_failing, "listed as failing, but passing or missing"));
}

bool outcomes_fit(const Version& version, const TestOutcomes& outcomes) {
  if (outcomes.by_position() || version.tests.size() == 0)
    return !outcomes.others_pass && outcomes.tests.size() == version.covered.rows();
  // A report nearly always names a failing test, and those are few.
  Names failing;
  for (std::size_t row = 0; row < version.failed.size(); ++row) {
    if (version.failed[row] != 0) failing.add(version.tests[row]);
  }
  const auto fits = [&](const Names& tests) {
    return std::ranges::count(match_names(tests, {}, outcomes).used, true) > 0;
  };
  return fits(failing) || fits(version.tests);
}

}  // namespace doric
