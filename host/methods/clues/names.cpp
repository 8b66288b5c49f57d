// Evidence from names: a test is often named after the class and the function that it tests.
#include <algorithm>
#include <bitset>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "host/methods/clues/evidence.hpp"
#include "io/base/strings.hpp"

namespace doric::clues {
namespace {

// The set of a name's runs of three letters, once the word "test" is taken out.
class Trigrams {
 public:
  static constexpr std::size_t code_count = 1 << 15;  // five bits for each letter

  explicit Trigrams(std::string_view name) {
    const std::string plain = lower(name);
    codes_.reserve(plain.size());
    std::size_t code = 0;
    for (std::size_t at = 0, letters = 0; at < plain.size(); ++at) {
      if (std::string_view(plain).substr(at).starts_with("test")) {
        // The s of `testSum` and `test_sum` is the next word's.
        const std::string_view next = name.substr(at + 4);
        at += next.starts_with('s') && (next.size() == 1 || next[1] < 'a' || next[1] > 'z') ? 4 : 3;
      } else if (is_letter(plain[at])) {
        code = (code * 32 + static_cast<std::size_t>(plain[at] - 'a')) % code_count;
        if (++letters >= 3) codes_.push_back(static_cast<std::uint16_t>(code));
      }
    }
    std::ranges::sort(codes_);
    codes_.erase(std::ranges::unique(codes_).begin(), codes_.end());
  }

  std::span<const std::uint16_t> codes() const { return codes_; }

 private:
  std::vector<std::uint16_t> codes_;
};

// Holds one name as a table, with which others are compared quickly.
class LikenessMeter {
 public:
  void compare_with(const Trigrams& name) {
    for (const std::uint16_t code : codes_) has_code_[code] = false;
    codes_.assign(name.codes().begin(), name.codes().end());
    for (const std::uint16_t code : codes_) has_code_[code] = true;
  }

  // The cosine of the two sets.
  double likeness(const Trigrams& other) const {
    const auto shared = std::ranges::count_if(other.codes(), [&](std::uint16_t code) { return has_code_[code]; });
    if (shared == 0) return 0;
    return static_cast<double>(shared) / std::sqrt(static_cast<double>(codes_.size() * other.codes().size()));
  }

 private:
  std::vector<std::uint16_t> codes_;
  std::bitset<Trigrams::code_count> has_code_;
};

struct TestName {
  std::vector<std::string> suites;  // its class, and its module
  std::string own;

  bool says_nothing() const { return suites.empty() && own.empty(); }
};

std::string_view without_parameters(std::string_view name) {
  const std::size_t open = name.find_first_of("[(");
  if (open == 0 || open == std::string_view::npos || name[open - 1] == ' ') return name;
  return name[open] == '[' || (name.ends_with(')') && !contains(name.substr(open), " ")) ? name.substr(0, open) : name;
}

// Knows `a.BTest#c`, `a/test_b.py::TestB::c[1]` and Go's `TestC/sub`. A sentence is both a suite's name and its own.
TestName parse_test_name(std::string_view written) {
  std::string name(without_parameters(written));
  if (contains(name, " ")) return {{name}, name};
  if (const std::size_t at = name.find(".py::"); at != std::string::npos) name.erase(at, 3);
  if (name.starts_with("Test") && name.find('/') < name.find_first_of(".:")) name.resize(name.find('/'));
  std::ranges::replace_if(name, [](char c) { return c == ':' || c == '#' || c == '/'; }, '.');
  std::vector<std::string_view> parts = split(name, '.');
  std::erase(parts, "");
  // A bare word may be a mere label, such as t12.
  if (parts.size() < 2)
    return {{}, contains(lower(name), "test") && std::ranges::count_if(name, is_letter) >= 7 ? name : ""};
  TestName parsed{{std::string(parts[parts.size() - 2])}, std::string(parts.back())};
  if (parts.size() > 2 && parts[parts.size() - 3].starts_with("test_"))
    parsed.suites.emplace_back(parts[parts.size() - 3]);
  return parsed;
}

struct FailingTest {
  TestName name;
  bool is_in_matrix;  // if not, it is taken to cover every suspect
};

std::vector<FailingTest> failing_tests(const Version& version, std::vector<std::string>& written) {
  std::vector<FailingTest> tests;
  for (std::size_t row = 0; row < version.tests.size(); ++row) {
    if (version.failed[row] != 0) tests.push_back({parse_test_name(written.emplace_back(version.tests[row])), true});
  }
  const bool all_named = !tests.empty() && std::ranges::none_of(tests, &TestName::says_nothing, &FailingTest::name);
  if (all_named || version.failures.empty()) return tests;
  tests.clear();
  written.clear();
  for (const Failure& failure : version.failures)
    tests.push_back({parse_test_name(written.emplace_back(failure.test)), false});
  return tests;
}

// Compares the failing tests' names with those of one scope at a time. Tests often differ in their parameters alone, so
// each distinct name is compared once.
class TestLikeness {
 public:
  explicit TestLikeness(std::span<const FailingTest> tests) {
    std::map<std::vector<std::string>, std::size_t> suite_numbers;
    std::map<std::string_view, std::size_t> name_numbers;
    for (const FailingTest& test : tests) {
      const auto [suite, is_new_suite] = suite_numbers.try_emplace(test.name.suites, suites_.size());
      if (is_new_suite) suites_.push_back({std::vector<Trigrams>(test.name.suites.begin(), test.name.suites.end())});
      const auto [name, is_new_name] = name_numbers.try_emplace(test.name.own, names_.size());
      if (is_new_name) names_.push_back({{Trigrams(test.name.own)}});
      tests_.emplace_back(suite->second, name->second);
    }
  }

  std::size_t suites() const { return suites_.size(); }
  void move_to(const Scope& scope) {
    std::vector<std::string> owners = scope.owners;
    if (!scope.file.empty()) owners.push_back(scope.file.back());
    owners_.move_to(std::move(owners));
    function_.move_to({scope.function});
  }
  double suite_likeness(std::size_t test) { return owners_.likeness(suites_[tests_[test].first]); }
  double case_likeness(std::size_t test) { return function_.likeness(names_[tests_[test].second]); }

 private:
  // A test's names of one kind, with the result of their latest comparison.
  struct TestNames {
    std::vector<Trigrams> names;
    std::size_t compared_at = 0;
    double likeness = 0;
  };

  // A scope's names of one kind. Neighbouring scopes often have the same, and are then not compared again.
  class ScopeNames {
   public:
    void move_to(std::vector<std::string> names) {
      if (step_ > 0 && names == names_) return;
      ++step_;
      names_ = std::move(names);
      meters_.resize(std::max(meters_.size(), names_.size()));
      for (std::size_t name = 0; name < names_.size(); ++name) meters_[name].compare_with(Trigrams(names_[name]));
    }

    // Returns the likeness of the most alike pair.
    double likeness(TestNames& test) const {
      if (std::exchange(test.compared_at, step_) == step_) return test.likeness;
      test.likeness = 0;
      for (const LikenessMeter& meter : std::span(meters_).first(names_.size())) {
        for (const Trigrams& name : test.names) test.likeness = std::max(test.likeness, meter.likeness(name));
      }
      return test.likeness;
    }

   private:
    std::size_t step_ = 0;
    std::vector<std::string> names_;
    std::vector<LikenessMeter> meters_;
  };

  std::vector<TestNames> suites_;
  std::vector<TestNames> names_;
  std::vector<std::pair<std::size_t, std::size_t>> tests_;  // each test's place in those two
  ScopeNames owners_;
  ScopeNames function_;
};

}  // namespace

std::vector<bool> find_test_code(const Version& version, const Places& places) {
  const auto may_be_test = [](const Scope& scope) {
    return !scope.file.empty() && contains(scope.file.back(), "test");
  };
  std::vector<bool> is_test_code(places.scopes.size());
  if (std::ranges::none_of(places.scopes, may_be_test)) return is_test_code;
  std::set<std::string> suites;
  const auto add_suites = [&](std::string_view test) {
    for (const std::string& suite : parse_test_name(test).suites) suites.insert(lower(suite));
  };
  for (std::size_t row = 0; row < version.tests.size(); ++row) add_suites(version.tests[row]);
  for (const Failure& failure : version.failures) add_suites(failure.test);
  for (std::size_t scope = 0; scope < places.scopes.size(); ++scope)
    is_test_code[scope] = may_be_test(places.scopes[scope]) && suites.contains(places.scopes[scope].file.back());
  return is_test_code;
}

void add_names(const Version& version, const Suspects& suspects, const Places& places,
               const std::vector<bool>& is_test_code, Evidence& evidence) {
  const std::vector<FailingTest> tests = failing_tests(version, evidence.failing_tests);
  if (std::ranges::all_of(tests, &TestName::says_nothing, &FailingTest::name)) return;
  TestLikeness likeness(tests);
  for (std::uint32_t index = 0; index < evidence.suspects.size(); ++index) {
    SuspectEvidence& suspect = evidence.suspects[index];
    if (is_test_code[suspect.place.scope]) continue;
    NameEvidence& found = suspect.names;
    if (index == 0 || suspect.place.scope != evidence.suspects[index - 1].place.scope) {
      likeness.move_to(places.scopes[suspect.place.scope]);
    } else if (suspects.columns.same_pattern(index - 1, index)) {
      found = evidence.suspects[index - 1].names;
      continue;
    }
    std::size_t covering = 0;
    const auto add = [&](std::uint32_t test) {
      ++covering;
      const double to_function = likeness.case_likeness(test);
      found.suite_likeness += likeness.suite_likeness(test);
      found.case_likeness += to_function;
      if (to_function <= found.best_likeness) return;
      found.best_likeness = to_function;
      found.most_alike_test = test;
    };
    if (tests[0].is_in_matrix) {
      suspects.columns.for_each_failing(index, add);
    } else {
      for (std::uint32_t test = 0; test < tests.size(); ++test) add(test);
    }
    // The more suites fail, the less any one's name says.
    const auto divisor = static_cast<double>(covering * likeness.suites());
    found.suite_likeness /= divisor;
    found.case_likeness /= divisor;
  }
}

}  // namespace doric::clues
