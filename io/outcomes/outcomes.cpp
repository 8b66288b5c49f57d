#include "io/outcomes/outcomes.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

class ReportMerger {
 public:
  explicit ReportMerger(bool given) { outcomes_.given = given; }

  void add(const File& file, OutcomeReport report) {
    times_[file.path()] = report.time;
    outcomes_.others_pass = outcomes_.others_pass || report.others_pass;
    if (!report.assumption.empty()) outcomes_.assumptions.push_back(std::move(report.assumption));
    for (TestOutcome& test : report.tests) {
      test.path = file.path();
      check_size(outcomes_.tests.size() + 1, 0, test.path, 0);
      const auto [entry, fresh] = places_.try_emplace({test.name, test.suite}, outcomes_.tests.size());
      fresh || test.name.empty() ? outcomes_.tests.push_back(std::move(test))
                                 : merge(outcomes_.tests[entry->second], std::move(test));
    }
  }

  TestOutcomes finish() {
    for (TestOutcome& test : outcomes_.tests) test.stale = stale_.contains(test.path);
    return std::move(outcomes_);
  }

 private:
  void merge(TestOutcome& known, TestOutcome test) {
    if (test.verdict == known.verdict || test.verdict == Verdict::not_run) return;
    if (known.verdict != Verdict::not_run && known.path == test.path) {
      known.verdict = Verdict::failed;
      known.output += test.output;
    } else if (known.verdict == Verdict::not_run || overrules(test, known)) {
      known = std::move(test);
    }
  }

  bool overrules(const TestOutcome& test, const TestOutcome& known) {
    const char* advice =
        outcomes_.given ? "give one report, not their folder" : "name the current report with --outcomes";
    const auto is_usual = [](const TestOutcome& each) { return File::on_disk(each.path).plain_name() == "junit.xml"; };
    const std::string& time = times_[test.path];
    const std::string& known_time = times_[known.path];
    const bool by_time = !time.empty() && !known_time.empty() && time != known_time;
    if (!by_time && is_usual(test) == is_usual(known)) {
      throw InputError(test.path, 0,
                       fmt::format("it disagrees with {} on {}: {}", known.path, quote(test.name), advice));
    }
    const bool wins = by_time ? time > known_time : is_usual(test);
    stale_.insert((wins ? known : test).path);
    outcomes_.disagreement =
        fmt::format("{} was believed over {} on {}, as it {}; {}", (wins ? test : known).path,
                    (wins ? known : test).path, quote(test.name), by_time ? "is newer" : "has the usual name", advice);
    return wins;
  }

  TestOutcomes outcomes_;
  std::map<std::pair<std::string, std::string>, std::size_t> places_;
  std::map<std::string, std::string> times_;
  std::set<std::string> stale_;
};

}  // namespace

TestOutcomes read_outcomes(std::span<const File> files, FailingDigit failing, bool given, const std::string& columns) {
  ReportMerger merger(given);
  for (const File& file : files) {
    const bool junit = file.extension() == ".xml" || starts_like_junit(read_head(file));
    merger.add(file, junit ? read_junit(file) : read_outcome_text(file, failing, columns));
  }
  TestOutcomes outcomes = merger.finish();
  outcomes.sources = outcomes.path = files[0].path();
  if (files.size() > 1) outcomes.sources += fmt::format(" and {} more", files.size() - 1);
  if (outcomes.tests.empty())
    throw InputError(outcomes.sources, 0, "this names no test, so it cannot say which tests fail");
  return outcomes;
}

}  // namespace doric
