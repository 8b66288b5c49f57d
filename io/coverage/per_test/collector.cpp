#include "io/coverage/per_test/collector.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"
#include "io/model/reshape.hpp"
#include "io/outcomes/join.hpp"

namespace doric {
namespace {

bool has_word(std::string_view name, std::initializer_list<std::string_view> words) {
  for (auto word = take_token(name, "_-./ "); !word.empty(); word = take_token(name, "_-./ ")) {
    if (is_one_of(word, words)) return true;
  }
  return false;
}

class Collector final : public TestFile {
 public:
  explicit Collector(const Input& input) : input_(input), suggestions_(input.files.size()) {}

  void read(const TestFormat& format) {
    for (file_ = 0; file_ < input_.files.size(); ++file_) {
      const File& file = input_.files[file_];
      coverage_.read_from(file.path());
      // gcov writes several files for one test.
      if (file_ == 0 || input_.test_names[file_] != input_.test_names[file_ - 1]) coverage_.begin_report();
      part_.reset();
      // An empty file is a failed export, not a test that covers nothing. The join reports its test.
      if (trim(read_head(file)).empty()) {
        empty_file_ = file.path();
        empty_tests_.insert(input_.test_names[file_]);
        continue;
      }
      const std::size_t before = parts_.size();
      format.parse(file, *this);
      if (parts_.size() == before) open_part("");
    }
  }

  Reading finish(const TestFormat& format, const ReadHints& hints) {
    if (parts_.empty()) throw InputError(empty_file_, 0, "the file is empty, and no other holds coverage");
    const std::vector<std::uint32_t> row_of = assign_rows();
    Reading reading{coverage_.version(row_of), false};
    Version& version = reading.version;
    version.read_summary.format = format.name;
    std::ranges::move(notes_, std::back_inserter(version.notes));
    if (shared_name_)
      version.read_summary.assume(
          fmt::format("every file names its test {}, so tests are named by file", quote(*shared_name_)));
    for (const Row& row : rows_) {
      version.tests.add(row.name);
      reading.other_names.push_back(row.other_name);
    }
    if (failures_by_folder_ && hints.outcomes() == nullptr) {
      for (const Row& row : rows_) version.failed.push_back(row.in_failing_folder ? 1 : 0);
      version.read_summary.outcomes_from = "the names of the tests' folders";
    }
    find_impostors(reading);
    note_crashes(version, hints);
    drop_rust_tests(version);
    if (!empty_file_.empty()) {
      reading.advice = empty_file_ +
                       " is empty, as after a crash: a test that crashes writes its counters only if a signal handler "
                       "calls __gcov_dump()";
    } else if (rows_.size() == 1 && parts_[0].name.empty()) {
      reading.advice = "this coverage holds one test, or one total for the whole run: Doric needs each test's own";
    }
    if (!format.advice.empty()) reading.advice += (reading.advice.empty() ? "" : "; ") + std::string(format.advice);
    version.read_summary.has_traced_lines = format.extensions == ".coverage";
    return reading;
  }

  void name_test(std::string_view name) override {
    const std::optional<std::uint32_t> before = part_;
    name.empty() ? part_.reset() : open_part(name);
    if (part_ && part_ != before) coverage_.begin_report();
  }
  void suggest_name(std::string_view name) override { suggestions_[file_] = name; }
  LineCoverage& lines() override { return coverage_; }

  std::uint32_t add_line(std::uint32_t file, std::uint32_t line, double hits) override {
    if (!part_) open_part("");
    const std::uint32_t unit = coverage_.unit(file, line);
    if (hits > 0) {
      coverage_.cover(*part_, unit);
      parts_[*part_].hits += hits;
    }
    return unit;
  }

  void note(WarningKind kind, std::string example) override {
    if (std::ranges::count(notes_, kind, &InputWarning::kind) == 0) notes_.push_back({kind, std::move(example)});
  }

 private:
  // The lines that one file has under one name.
  struct Part {
    std::size_t file;
    std::string name;
    double hits = 0;
  };
  struct Row {
    std::string name;
    std::string other_name;
    std::size_t file;
    bool in_failing_folder;
    double hits = 0;
  };

  void open_part(std::string_view name) {
    part_ = coverage_.test(fmt::format("{} {}", file_, name));
    if (*part_ == parts_.size()) parts_.push_back({file_, std::string(name)});
  }

  // A tool's default name, or a suite's, stands in every file that covers anything.
  void find_shared_name() {
    std::set<std::string_view> names;
    std::set<std::string_view> tests;
    for (const Part& part : parts_) {
      if (part.hits == 0) continue;
      names.insert(part.name);
      tests.insert(input_.test_names[part.file]);
    }
    if (names.size() == 1 && tests.size() > 1 && !names.begin()->empty()) shared_name_ = *names.begin();
  }

  std::vector<std::uint32_t> assign_rows() {
    find_shared_name();
    std::unordered_map<std::string, std::uint32_t> numbers;
    std::vector<std::uint32_t> row_of;
    row_of.reserve(parts_.size());
    for (const Part& part : parts_) {
      std::string_view place = input_.test_names[part.file];
      std::string_view below = place;
      const auto failing = holds_failures(take_until(below, '/'));
      if (failing && !below.empty()) place = below;
      const bool fails = !below.empty() && failing.value_or(false);
      failures_by_folder_ = failures_by_folder_ || fails;
      const bool by_file = part.name.empty() || part.name == shared_name_;
      const std::string name(by_file ? place : part.name);
      // Files in different places are different tests, even if one name is left of both.
      const auto [entry, fresh] = numbers.try_emplace(by_file ? input_.test_names[part.file] : name, rows_.size());
      if (fresh) rows_.push_back({name, by_file ? suggestions_[part.file] : std::string(place), part.file, fails});
      rows_[entry->second].hits += part.hits;
      row_of.push_back(entry->second);
    }
    // A file's name speaks for a test only if it holds no other.
    std::unordered_map<std::string, int> uses;
    for (const Row& row : rows_) ++uses[row.other_name];
    for (Row& row : rows_) {
      if (uses[row.other_name] > 1) row.other_name.clear();
    }
    return row_of;
  }

  // A crash leaves neither coverage nor a report, so the join would never hear of the test.
  void note_crashes(Version& version, const ReadHints& hints) const {
    const TestOutcomes* outcomes = empty_tests_.empty() ? nullptr : hints.outcomes();
    for (const std::string& test : empty_tests_) {
      Version alone;
      alone.tests.add(test);
      if (outcomes == nullptr || outcomes->others_pass || outcomes->by_position() || outcomes_fit(alone, *outcomes) ||
          std::ranges::count(rows_, test, &Row::name) > 0)
        continue;
      ++version.read_summary.tests_left_out;
      version.note(WarningKind::failing_test_left_out,
                   quote(test) + " probably crashed, as its coverage is empty and it has no outcome");
    }
  }

  // Rust keeps its tests in the file that they test, so no path could exclude their own lines.
  static void drop_rust_tests(Version& version) {
    if (version.functions.size() == 0 || !contains(version.functions.text(), ".rs:")) return;
    std::set<std::string_view> tests;
    for (std::size_t test = 0; test < version.tests.size(); ++test) tests.insert(version.tests[test]);
    std::vector<bool> kept(version.units.size());
    for (std::size_t unit = 0; unit < kept.size(); ++unit) {
      const std::string_view function = version.functions[unit];
      const std::size_t after_crate = function.find("::");
      kept[unit] = after_crate == std::string_view::npos || !contains(function, ".rs:") ||
                   !tests.contains(function.substr(after_crate + 2));
    }
    const auto dropped = static_cast<std::size_t>(std::ranges::count(kept, false));
    if (dropped == 0 || dropped == kept.size()) return;
    version.read_summary.assume(counted(dropped, "line") + " of the tests' own functions left out");
    keep_units(version, kept);
  }

  void find_impostors(Reading& reading) const {
    const BitMatrix& covered = reading.version.covered;
    std::vector<std::uint32_t> tests_of(covered.columns());
    double all_hits = 0;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      for_each_bit(covered.row(row), [&](std::uint32_t unit) { ++tests_of[unit]; });
      all_hits += rows_[row].hits;
    }
    const auto any =
        static_cast<std::size_t>(std::ranges::count_if(tests_of, [](std::uint32_t tests) { return tests > 0; }));
    const bool all_twice = std::ranges::count(tests_of, 1U) == 0;
    for (std::uint32_t test = 0; test < rows_.size(); ++test) {
      const Row& row = rows_[test];
      const std::string names = row.name + " " + input_.test_names[row.file];
      const std::string path = input_.files[row.file].path();
      std::size_t units = 0;
      for (const std::uint64_t word : covered.row(test)) units += count_bits(word);
      if (units == 0) {
        reading.non_test_rows.push_back({test, path + " covers nothing, like a baseline",
                                         has_word(names, {"base", "baseline", "init", "initial", "zero"})});
      } else if (units == any && all_twice && rows_.size() > 2) {
        const bool summed = 2 * row.hits == all_hits && row.hits > static_cast<double>(units);
        const bool named = !has_word(names, {"test"}) && has_word(names, {"total", "all", "merged", "combined", "sum",
                                                                          "coverage", "lcov", "filtered"});
        if (summed || named) reading.non_test_rows.push_back({test, path + " is the total of the others", true});
      }
    }
  }

  const Input& input_;
  LineCoverage coverage_;
  std::size_t file_ = 0;
  std::optional<std::uint32_t> part_;
  std::vector<Part> parts_;
  std::vector<Row> rows_;
  std::vector<std::string> suggestions_;
  std::vector<InputWarning> notes_;
  std::optional<std::string> shared_name_;
  std::string empty_file_;
  std::set<std::string> empty_tests_;
  bool failures_by_folder_ = false;
};

}  // namespace

Reading collect_tests(const TestFormat& format, const Input& input, const ReadHints& hints) {
  Collector collector(input);
  collector.read(format);
  return collector.finish(format, hints);
}

}  // namespace doric
