#include "io/formats/line_coverage.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

// `dir/test_cart.py::TestK::test_neg[a::b]` becomes JUnit's `dir.test_cart.TestK.test_neg[a::b]`.
std::string dotted(std::string_view name) {
  const std::size_t bracket = std::min(name.find('['), name.size());
  std::string head(name.substr(0, bracket));
  if (const std::size_t suffix = head.find(".py::"); suffix != std::string::npos) head.erase(suffix, 3);
  std::string result;
  for (std::size_t at = 0; at < head.size(); ++at) {
    const bool colons = head.compare(at, 2, "::") == 0;
    result += colons || head[at] == '/' || head[at] == '\\' || head[at] == '#' ? '.' : head[at];
    at += colons ? 1 : 0;
  }
  return result += name.substr(bracket);
}

// What lcov makes of a test's name.
std::string sanitised(std::string_view name) {
  std::string result(name);
  std::ranges::replace_if(result, [](char c) { return !is_letter(c) && !is_digit(c); }, '_');
  return result;
}

// Finds the outcomes that a name in the coverage stands for, trying ever looser spellings.
class OutcomeFinder {
 public:
  explicit OutcomeFinder(const TestOutcomes& outcomes) : outcomes_(outcomes) {
    for (std::uint32_t index = 0; index < outcomes.tests.size(); ++index) {
      const std::string& written = outcomes.tests[index].name;
      const std::string name = dotted(written);
      const std::size_t bracket = std::min(name.find('['), name.size());
      add(exact, name, index);
      add(whole, sanitised(name), index);
      add(whole, sanitised(written), index);
      // Coverage may leave off folders and classes. Deeper names than this do not occur.
      std::size_t end = bracket;
      for (int parts = 0; parts < 16 && end != std::string::npos; ++parts) {
        end = end == 0 ? std::string::npos : name.rfind('.', end - 1);
        add(tail, name.substr(end + 1), index);
        add(sanitised_tail, sanitised(name.substr(end + 1)), index);
        add(without_parameters, name.substr(end + 1, bracket - end - 1), index);
      }
    }
  }

  std::span<const std::uint32_t> find(const std::string& name) const {
    const std::string plain = dotted(name);
    for (std::size_t spelling = 0; spelling < spellings_.size(); ++spelling) {
      const bool loose = spelling == whole || spelling == sanitised_tail;
      const auto found = spellings_[spelling].find(loose ? sanitised(plain) : plain);
      if (found == spellings_[spelling].end()) continue;
      // Parameter sets that share one context are one test. Other collisions matter only if outcomes differ.
      if (spelling != without_parameters) check_agreement(name, found->second);
      return found->second;
    }
    return {};
  }

 private:
  enum Spelling : std::uint8_t { exact, tail, whole, sanitised_tail, without_parameters };

  void add(Spelling spelling, const std::string& key, std::uint32_t index) {
    std::vector<std::uint32_t>& indices = spellings_[spelling][key];
    if (indices.empty() || indices.back() != index) indices.push_back(index);
  }

  void check_agreement(const std::string& name, const std::vector<std::uint32_t>& indices) const {
    const TestOutcome& first = outcomes_.tests[indices[0]];
    for (const std::uint32_t index : indices) {
      if (outcomes_.tests[index].failed == first.failed) continue;
      throw InputError(outcomes_.path, 0,
                       fmt::format("the coverage of {} could be that of {} or of {}, and only one of them failed: "
                                   "rename one, or list the failing tests with --outcomes",
                                   quote(name), quote(first.name), quote(outcomes_.tests[index].name)));
    }
  }

  const TestOutcomes& outcomes_;
  std::array<std::unordered_map<std::string, std::vector<std::uint32_t>>, 5> spellings_;
};

std::string describe(std::span<const std::string> names, std::string_view problem) {
  if (names.empty()) return "";
  return fmt::format("{} {} ({}{})", counted(names.size(), "test"), problem, quote(names[0]),
                     names.size() == 1 ? "" : ", " + quote(names[1]) + (names.size() == 2 ? "" : ", ..."));
}

}  // namespace

std::uint32_t LineCoverage::file(std::string_view path) {
  return files_.try_emplace(to_utf8(path), static_cast<std::uint32_t>(files_.size())).first->second;
}

std::uint32_t LineCoverage::unit(std::uint32_t file, std::uint32_t line) {
  return units_.try_emplace(std::uint64_t{file} << 32 | line, static_cast<std::uint32_t>(units_.size())).first->second;
}

std::uint32_t LineCoverage::test(std::string_view name) {
  const auto [entry, fresh] = test_numbers_.try_emplace(to_utf8(name), static_cast<std::uint32_t>(tests_.size()));
  if (fresh) tests_.push_back({entry->first, {}});
  return entry->second;
}

// Returns the column of each unit.
std::vector<std::uint32_t> LineCoverage::name_units(Names& names) const {
  std::vector<std::string_view> paths(files_.size());
  for (const auto& [path, number] : files_) paths[number] = path;
  std::vector<std::tuple<std::string_view, std::uint32_t, std::uint32_t>> places;
  places.reserve(units_.size());
  for (const auto& [key, unit] : units_) places.emplace_back(paths[key >> 32], static_cast<std::uint32_t>(key), unit);
  std::ranges::sort(places);
  std::vector<std::uint32_t> columns(places.size());
  for (const auto& [path, line, unit] : places) {
    columns[unit] = static_cast<std::uint32_t>(names.size());
    names.add(fmt::format("{}:{}", path, line));
  }
  return columns;
}

Version LineCoverage::join(const TestOutcomes& outcomes, Uncovered uncovered) const {
  Version version;
  const std::vector<std::uint32_t> columns = name_units(version.units);
  version.covered = BitMatrix(0, columns.size());
  const auto add_row = [&](const std::string& name, bool failed, std::span<const std::uint32_t> units) {
    const std::size_t row = version.failed.size();
    check_size(row + 1, columns.size(), outcomes.path, 0);
    version.covered.add_row();
    for (const std::uint32_t unit : units) version.covered.set(row, columns[unit]);
    version.tests.add(name);
    version.failed.push_back(failed ? 1 : 0);
  };

  const OutcomeFinder finder(outcomes);
  std::vector<bool> matched(outcomes.tests.size());
  std::vector<std::string> without_outcome;
  for (const Test& test : tests_) {
    const auto found = finder.find(test.name);
    bool failed = false;
    bool skipped = !found.empty();
    for (const std::uint32_t index : found) {
      matched[index] = true;
      failed = failed || outcomes.tests[index].failed;
      skipped = skipped && outcomes.tests[index].skipped;
    }
    if (found.empty() && !outcomes.others_pass) {
      without_outcome.push_back(test.name);
    } else if (!skipped) {
      add_row(test.name, failed, test.units);
    }
  }
  if (!tests_.empty() && without_outcome.size() == tests_.size()) {
    throw InputError(
        outcomes.path, 0,
        fmt::format(
            "it has an outcome for none of the tests in the coverage, such as {}: name the right file with --outcomes",
            quote(tests_[0].name)));
  }

  const bool keep = uncovered == Uncovered::covers_nothing && !outcomes.others_pass;
  std::vector<std::string> without_coverage;
  for (std::size_t index = 0; index < outcomes.tests.size(); ++index) {
    const TestOutcome& test = outcomes.tests[index];
    if (matched[index] || test.skipped) continue;
    without_coverage.push_back(test.name);
    if (keep) add_row(test.name, test.failed, {});
  }
  std::vector<std::string> parts{
      describe(without_outcome, "with no outcome, left out"),
      describe(without_coverage, keep ? "with no coverage, kept" : "with no coverage, left out")};
  std::erase(parts, "");
  if (!parts.empty()) version.note(Concern::one_sided_tests, doric::join(parts, "; "));
  return version;
}

}  // namespace doric
