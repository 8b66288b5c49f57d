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
  // The name must outlive its use here.
  void compare_with(const Trigrams& name) {
    for (const std::uint16_t code : codes_) has_code_[code] = false;
    codes_ = name.codes();
    for (const std::uint16_t code : codes_) has_code_[code] = true;
  }

  // The cosine of the two sets.
  double likeness(const Trigrams& other) const {
    const auto shared = std::ranges::count_if(other.codes(), [&](std::uint16_t code) { return has_code_[code]; });
    if (shared == 0) return 0;
    return static_cast<double>(shared) / std::sqrt(static_cast<double>(codes_.size() * other.codes().size()));
  }

 private:
  std::span<const std::uint16_t> codes_;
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

// The likeness of tests to each scope.
class ScopeNames {
 public:
  explicit ScopeNames(const Places& places) {
    for (const Scope& scope : places.scopes) {
      functions_.emplace_back(scope.function);
      std::vector<std::uint32_t>& owners = owners_of_scope_.emplace_back();
      if (!scope.file.empty()) owners.push_back(number(scope.file.back()));
      for (const std::string& owner : scope.owners) owners.push_back(number(owner));
    }
  }

  const Trigrams& function(std::uint32_t scope) const { return functions_[scope]; }

  std::vector<double> suite_likeness(std::span<const std::string> suites) const {
    std::vector<double> of_owner(owners_.size());
    for (const std::string& suite : suites) {
      const Trigrams trigrams(suite);
      LikenessMeter meter;
      meter.compare_with(trigrams);
      for (std::size_t owner = 0; owner < owners_.size(); ++owner)
        of_owner[owner] = std::max(of_owner[owner], meter.likeness(owners_[owner]));
    }
    std::vector<double> of_scope(owners_of_scope_.size());
    for (std::size_t scope = 0; scope < of_scope.size(); ++scope) {
      for (const std::uint32_t owner : owners_of_scope_[scope])
        of_scope[scope] = std::max(of_scope[scope], of_owner[owner]);
    }
    return of_scope;
  }

 private:
  std::uint32_t number(std::string_view owner) {
    const auto [entry, is_new] = numbers_.try_emplace(owner, owners_.size());
    if (is_new) owners_.emplace_back(owner);
    return entry->second;
  }

  std::map<std::string_view, std::uint32_t> numbers_;
  std::vector<Trigrams> owners_;
  std::vector<Trigrams> functions_;
  std::vector<std::vector<std::uint32_t>> owners_of_scope_;
};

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
  TestLikeness(std::span<const FailingTest> tests, const Places& places) : scopes_(places) {
    std::map<std::string_view, std::size_t> name_numbers;
    for (const FailingTest& test : tests) {
      const auto [suites, is_new_suite] = likeness_of_suites_.try_emplace(test.name.suites);
      if (is_new_suite) suites->second = scopes_.suite_likeness(test.name.suites);
      const auto [name, is_new_name] = name_numbers.try_emplace(test.name.own, names_.size());
      if (is_new_name) names_.push_back({Trigrams(test.name.own)});
      tests_.push_back({suites->second.data(), name->second});
    }
  }

  std::size_t suites() const { return likeness_of_suites_.size(); }

  void move_to(std::uint32_t scope) { meter_.compare_with(scopes_.function(scope_ = scope)); }
  double suite_likeness(std::size_t test) const { return tests_[test].suite_likeness[scope_]; }
  double case_likeness(std::size_t test) {
    OwnName& name = names_[tests_[test].name];
    if (std::exchange(name.scope, scope_) != scope_) name.likeness = meter_.likeness(name.trigrams);
    return name.likeness;
  }

 private:
  struct OwnName {
    Trigrams trigrams;
    std::uint32_t scope = UINT32_MAX;  // that it was last compared with
    double likeness = 0;
  };
  struct Test {
    const double* suite_likeness;  // by scope
    std::size_t name;
  };

  ScopeNames scopes_;
  std::map<std::vector<std::string>, std::vector<double>> likeness_of_suites_;
  std::vector<OwnName> names_;
  std::vector<Test> tests_;
  LikenessMeter meter_;
  std::uint32_t scope_ = 0;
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
  TestLikeness likeness(tests, places);
  for (std::uint32_t index = 0; index < evidence.suspects.size(); ++index) {
    SuspectEvidence& suspect = evidence.suspects[index];
    if (is_test_code[suspect.place.scope]) continue;
    NameEvidence& found = suspect.names;
    if (index == 0 || suspect.place.scope != evidence.suspects[index - 1].place.scope) {
      likeness.move_to(suspect.place.scope);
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
