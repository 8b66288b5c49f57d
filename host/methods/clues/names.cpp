// Evidence from names: a test is often named after the class and the function that it tests.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "host/methods/clues/evidence.hpp"
#include "io/base/strings.hpp"

namespace doric::clues {
namespace {

// The set of a name's runs of three letters, once the word "test" is taken out.
class Trigrams {
 public:
  explicit Trigrams(std::string_view name) {
    std::string letters;
    const std::string plain = lower(name);
    for (std::size_t at = 0; at < plain.size(); ++at) {
      if (plain.compare(at, 4, "test") == 0) {
        // The s of `testSum` and `test_sum` is the next word's.
        const std::string_view next = name.substr(at + 4);
        at += next.starts_with('s') && (next.size() == 1 || next[1] < 'a' || next[1] > 'z') ? 4 : 3;
      } else if (is_letter(plain[at])) {
        letters += plain[at];
      }
    }
    for (std::size_t at = 2; at < letters.size(); ++at)
      codes_.push_back(letters[at - 2] << 16 | letters[at - 1] << 8 | letters[at]);
    std::ranges::sort(codes_);
    codes_.erase(std::ranges::unique(codes_).begin(), codes_.end());
    for (const int code : codes_) signature_ |= std::uint64_t{1} << (code % 61);
  }

  // The cosine of the two sets.
  double likeness(const Trigrams& other) const {
    if ((signature_ & other.signature_) == 0) return 0;
    const auto shared =
        std::ranges::count_if(codes_, [&](int code) { return std::ranges::binary_search(other.codes_, code); });
    return static_cast<double>(shared) / std::sqrt(static_cast<double>(codes_.size() * other.codes_.size()));
  }

 private:
  std::vector<int> codes_;
  std::uint64_t signature_ = 0;  // sets that share a trigram share a bit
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
  std::ranges::replace_if(name, [](char c) { return contains(":#/", {&c, 1}); }, '.');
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

  double function_likeness(std::uint32_t scope, const Trigrams& own) const { return own.likeness(functions_[scope]); }

  std::vector<double> suite_likeness(std::span<const std::string> suites) const {
    std::vector<double> of_owner(owners_.size());
    for (const std::string& suite : suites) {
      const Trigrams trigrams(suite);
      for (std::size_t owner = 0; owner < owners_.size(); ++owner)
        of_owner[owner] = std::max(of_owner[owner], trigrams.likeness(owners_[owner]));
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
  std::optional<std::size_t> row;  // a test that the matrix does not name is taken to cover every suspect
};

std::vector<FailingTest> failing_tests(const Version& version, std::vector<std::string>& written) {
  std::vector<FailingTest> tests;
  for (std::size_t row = 0; row < version.tests.size(); ++row) {
    if (version.failed[row] != 0) tests.push_back({parse_test_name(written.emplace_back(version.tests[row])), row});
  }
  const bool all_named = !tests.empty() && std::ranges::none_of(tests, &TestName::says_nothing, &FailingTest::name);
  if (all_named || version.failures.empty()) return tests;
  tests.clear();
  written.clear();
  for (const Failure& failure : version.failures)
    tests.push_back({parse_test_name(written.emplace_back(failure.test)), {}});
  return tests;
}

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
  const ScopeNames names(places);
  std::map<std::vector<std::string>, std::vector<double>> likeness_of_suites;
  std::vector<std::uint32_t> covering(evidence.suspects.size());
  for (std::uint32_t test = 0; test < tests.size(); ++test) {
    const auto& [name, row] = tests[test];
    const auto [entry, is_new] = likeness_of_suites.try_emplace(name.suites);
    if (is_new) entry->second = names.suite_likeness(name.suites);
    const Trigrams own(name.own);
    std::uint32_t scope = UINT32_MAX;
    double to_function = 0;
    for (std::size_t index = 0; index < covering.size(); ++index) {
      SuspectEvidence& suspect = evidence.suspects[index];
      if ((row && !version.covered.get(*row, suspects.unit_of[index])) || is_test_code[suspect.place.scope]) continue;
      if (scope != suspect.place.scope) to_function = names.function_likeness(scope = suspect.place.scope, own);
      ++covering[index];
      suspect.suite_likeness += entry->second[scope];
      suspect.case_likeness += to_function;
      if (to_function <= suspect.best_likeness) continue;
      suspect.best_likeness = to_function;
      suspect.most_alike_test = test;
    }
  }
  // The more suites fail, the less any one's name says.
  for (std::size_t index = 0; index < covering.size(); ++index) {
    const auto divisor = static_cast<double>(std::max<std::size_t>(covering[index] * likeness_of_suites.size(), 1));
    evidence.suspects[index].suite_likeness /= divisor;
    evidence.suspects[index].case_likeness /= divisor;
  }
}

}  // namespace doric::clues
