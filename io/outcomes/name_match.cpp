#include "io/outcomes/name_match.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

using Keys = std::vector<std::string>;

// Where `[a,b]`, `(int)`, `{int}` or ` (n=3)` begins.
std::size_t parameters_of(std::string_view name) {
  const std::size_t bracket = std::min(find_any(name, "[({"), name.size());
  return bracket < name.size() && name.substr(0, bracket).ends_with(' ') ? bracket - 1 : bracket;
}

// `dir/test_cart.py::TestK::test_neg[a::b]` becomes JUnit's `dir.test_cart.TestK.test_neg[a::b]`.
std::string dotted(std::string_view name) {
  const std::size_t end = parameters_of(name);
  std::string head(name.substr(0, end));
  if (const std::size_t suffix = head.find(".py::"); suffix != std::string::npos) head.erase(suffix, 3);
  std::string result;
  result.reserve(name.size());
  for (std::size_t at = 0; at < head.size(); ++at) {
    const bool colons = head[at] == ':' && head[at + 1] == ':';
    result += colons || head[at] == '/' || head[at] == '\\' || head[at] == '#' || head[at] == '$' ? '.' : head[at];
    at += colons ? 1 : 0;
  }
  return result += name.substr(end);
}

// What lcov makes of a test's name.
std::string sanitised(std::string name) {
  std::ranges::replace_if(name, [](char c) { return !is_letter(c) && !is_digit(c); }, '_');
  return name;
}

// Only a name like this can have been rewritten: `a[<]` is no other spelling of `a[>]`.
bool is_plain(std::string_view name) {
  return std::ranges::all_of(name, [](char c) { return is_letter(c) || is_digit(c) || contains("_.-/", {&c, 1}); });
}

// The name, and what is left of it without each folder or class. Deeper names than this do not occur.
Keys tails(const std::string& name) {
  Keys found;
  std::size_t end = parameters_of(name);
  while (found.size() < 16 && end != std::string::npos) {
    end = end == 0 ? std::string::npos : name.rfind('.', end - 1);
    found.push_back(name.substr(end + 1));
  }
  return found;
}

// Some runners give every test one class name, and only the suites tell them apart.
Keys full_names(const TestOutcome& entry) {
  const std::string name = dotted(entry.name);
  if (entry.suite.empty()) return {name};
  const std::size_t dot = name.find('.');
  const std::string suite = dotted(entry.suite) + ".";
  return {name, suite + name, suite + name.substr(dot < parameters_of(name) ? dot + 1 : 0)};
}

Keys all_tails(const TestOutcome& entry) {
  Keys found;
  for (const std::string& name : full_names(entry)) std::ranges::move(tails(name), std::back_inserter(found));
  return found;
}

Keys sanitised_all(Keys keys) {
  for (std::string& key : keys) key = sanitised(std::move(key));
  return keys;
}

Keys without_parameters(const TestOutcome& entry) {
  const std::size_t end = parameters_of(entry.name);
  return end == entry.name.size() ? Keys() : all_tails({entry.name.substr(0, end), entry.verdict, entry.suite});
}

// One way for names to agree: some key of the test is some key of the entry.
struct Spelling {
  enum class Kind : std::uint8_t { exact, loose, parameter_sets };
  Kind kind;
  Keys (*of_test)(std::string_view name);
  Keys (*of_entry)(const TestOutcome& entry);
};

Keys as_dotted(std::string_view name) { return {dotted(name)}; }
// JUnit 4 describes a test as `method(package.Class)`.
Keys class_first(std::string_view name) {
  const std::size_t open = name.rfind('(');
  if (open == std::string_view::npos || !name.ends_with(')')) return {};
  return {dotted(name.substr(open + 1, name.size() - open - 2)) + "." + std::string(trim(name.substr(0, open)))};
}
Keys as_lcov(std::string_view name) { return is_plain(name) ? Keys{sanitised(std::string(name))} : Keys(); }

constexpr std::array<Spelling, 10> spellings{{
    {Spelling::Kind::exact, [](std::string_view name) { return Keys{std::string(name)}; },
     [](const TestOutcome& entry) { return Keys{entry.name}; }},
    {Spelling::Kind::exact, as_dotted, full_names},
    {Spelling::Kind::loose, as_dotted, all_tails},
    {Spelling::Kind::loose, [](std::string_view name) { return tails(dotted(name)); }, full_names},
    {Spelling::Kind::loose, class_first, all_tails},
    {Spelling::Kind::loose, [](std::string_view name) { return tails(dotted(name)); },
     [](const TestOutcome& entry) { return class_first(entry.name); }},
    {Spelling::Kind::loose, as_lcov,
     [](const TestOutcome& entry) { return sanitised_all({entry.name, dotted(entry.name)}); }},
    {Spelling::Kind::loose, as_lcov, [](const TestOutcome& entry) { return sanitised_all(all_tails(entry)); }},
    {Spelling::Kind::loose, [](std::string_view name) { return sanitised_all({std::string(name), dotted(name)}); },
     [](const TestOutcome& entry) { return as_lcov(entry.name); }},
    {Spelling::Kind::parameter_sets, as_dotted, without_parameters},
}};

class Matcher {
 public:
  Matcher(const Names& tests, const TestOutcomes& outcomes) : tests_(tests), outcomes_(outcomes) {
    match.entries_of.resize(tests.size());
    match.used.resize(outcomes.tests.size());
  }

  template <class NameOf>
  void try_spelling(const Spelling& spelling, NameOf name_of) {
    const bool parts = spelling.kind == Spelling::Kind::parameter_sets;
    if (std::ranges::count(match.used, false) == 0) return;
    std::unordered_map<std::string, std::vector<std::uint32_t>> by_key;
    for (std::uint32_t test = 0; test < tests_.size(); ++test) {
      if ((!parts && !match.entries_of[test].empty()) || name_of(test).empty()) continue;
      for (std::string& key : spelling.of_test(name_of(test))) by_key[std::move(key)].push_back(test);
    }
    std::vector<std::pair<std::uint32_t, std::uint32_t>> pairs;
    for (std::uint32_t entry = 0; !by_key.empty() && entry < match.used.size(); ++entry) {
      if (match.used[entry]) continue;
      for (const std::uint32_t test : candidates(spelling, entry, by_key)) {
        // A subtest adds to a test that has an entry of its own. A parameter set is another test.
        const std::string& name = outcomes_.tests[entry].name;
        if (match.entries_of[test].empty() || name[parameters_of(name)] == ' ') pairs.emplace_back(test, entry);
      }
    }
    for (const auto& [test, entry] : pairs) accept(spelling, test, entry);
  }

  NameMatch match;

 private:
  // Rows with one name are runs of one test. Otherwise an entry that fits several fits none.
  std::vector<std::uint32_t> candidates(
      const Spelling& spelling, std::uint32_t entry,
      const std::unordered_map<std::string, std::vector<std::uint32_t>>& by_key) const {
    const TestOutcome& outcome = outcomes_.tests[entry];
    std::vector<std::uint32_t> found;
    for (const std::string& key : spelling.of_entry(outcome)) {
      const auto fitting = by_key.find(key);
      if (fitting == by_key.end()) continue;
      for (const std::uint32_t test : fitting->second) {
        if (found.empty() || tests_[test] == tests_[found[0]]) {
          found.push_back(test);
        } else if (outcome.verdict != Verdict::failed) {
          return {};
        } else {
          throw InputError(outcome.path, 0,
                           fmt::format("the failing test {} could be {} or {} of the coverage: write its name in full",
                                       quote(outcome.name), quote(tests_[found[0]]), quote(tests_[test])));
        }
      }
    }
    return found;
  }

  void accept(const Spelling& spelling, std::uint32_t test, std::uint32_t entry) {
    std::vector<std::uint32_t>& entries = match.entries_of[test];
    const TestOutcome& outcome = outcomes_.tests[entry];
    if (entries.empty() && spelling.kind != Spelling::Kind::exact && match.loose++ == 0)
      match.loose_example = fmt::format("{} as {}", quote(tests_[test]), quote(outcome.name));
    if (entries.empty() || entries.back() != entry) entries.push_back(entry);
    match.used[entry] = true;
    const TestOutcome& first = outcomes_.tests[entries[0]];
    if ((first.verdict == Verdict::failed) == (outcome.verdict == Verdict::failed)) return;
    if (spelling.kind == Spelling::Kind::parameter_sets) {
      if (outcome.name[parameters_of(outcome.name)] != ' ') match.mixed_example = quote(tests_[test]);
      return;
    }
    const auto shown = [&](const TestOutcome& each) {
      return quote(each.name) +
             (first.name != outcome.name ? "" : " in " + (first.path != outcome.path ? each.path : quote(each.suite)));
    };
    throw InputError(
        outcome.path, 0,
        fmt::format("the coverage of {} could be that of {} or of {}, and only one of them failed: "
                    "rename one, or list the failing tests{}",
                    quote(tests_[test]), shown(first), shown(outcome), outcomes_.given ? "" : " with --outcomes"));
  }

  const Names& tests_;
  const TestOutcomes& outcomes_;
};

}  // namespace

NameMatch match_names(const Names& tests, std::span<const std::string> other_names, const TestOutcomes& outcomes) {
  Matcher matcher(tests, outcomes);
  for (const Spelling& spelling : spellings)
    matcher.try_spelling(spelling, [&](std::uint32_t test) { return tests[test]; });
  for (const Spelling& spelling : std::span(spellings).first(other_names.empty() ? 0 : spellings.size()))
    matcher.try_spelling(spelling, [&](std::uint32_t test) { return std::string_view(other_names[test]); });
  return std::move(matcher.match);
}

}  // namespace doric
