#include <fmt/format.h>
#include <gmock/gmock.h>

#include "host/methods/formula/scanner.hpp"
#include "host/query/probability.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/versions.hpp"

namespace doric::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

mpq_class ask(const Version& version, const std::string& text, Weight weight = {},
              std::optional<std::uint32_t> test = {}) {
  return mpq_class(find_probability(parse_query(text, version, test), version, weight).fraction);
}

struct Sentence {
  std::string text;
  std::function<bool(const Model&, std::size_t test)> holds;
};

Sentence random_atom(std::mt19937& random, const Version& version) {
  const std::size_t unit = random() % version.units.size();
  const std::uint64_t bit = 1U << unit;
  const std::string column = std::to_string(unit + 1);
  switch (random() % 8) {
    case 0: return {"e", [&](const Model&, std::size_t test) { return version.failed[test] != 0; }};
    case 1:
      return {"u" + column, [&, unit](const Model&, std::size_t test) { return version.covered.get(test, unit); }};
    case 2:
    case 3: return {"h" + column, [bit](const Model& model, std::size_t test) { return (model[test] & bit) != 0; }};
    case 4:
    case 5: return {"H" + column, [bit](const Model& model, std::size_t test) { return model[test] == bit; }};
    default:
      return {"f" + column, [bit](const Model& model, std::size_t) {
                return std::ranges::any_of(model, [&](std::uint64_t causes) { return (causes & bit) != 0; });
              }};
  }
}

Sentence random_sentence(std::mt19937& random, const Version& version, int depth) {
  if (depth == 0) return random_atom(random, version);
  const Sentence a = random_sentence(random, version, depth - 1);
  const Sentence b = random_sentence(random, version, static_cast<int>(random() % depth));
  const std::size_t at = random() % version.failed.size();
  switch (random() % 4) {
    case 0: return {"not " + a.text, [a](const Model& model, std::size_t test) { return !a.holds(model, test); }};
    case 1:
      return {"at(" + std::to_string(at + 1) + ", " + a.text + ")",
              [a, at](const Model& model, std::size_t) { return a.holds(model, at); }};
    case 2:
      return {"(" + a.text + " and " + b.text + ")",
              [a, b](const Model& model, std::size_t test) { return a.holds(model, test) && b.holds(model, test); }};
    default:
      return {"(" + a.text + " or " + b.text + ")",
              [a, b](const Model& model, std::size_t test) { return a.holds(model, test) || b.holds(model, test); }};
  }
}

TEST(Query, GivesThePapersValues) {
  EXPECT_EQ(ask(minmax(), "P(H3 given u3)"), mpq_class(5, 9));
  EXPECT_EQ(ask(minmax(), "P(H3 given u3 and not f2)"), mpq_class(7, 9));
  EXPECT_EQ(ask(minmax(), "P(H3 given u3 and not h2)"), mpq_class(5, 7));
  EXPECT_EQ(ask(minmax(), "P(f(\"u2\"))"), mpq_class(2, 3));
  EXPECT_EQ(ask(minmax(), "P(h2)", {}, 0), mpq_class(2, 3));
  EXPECT_EQ(ask(minmax(), "P(H3 given u3)", {1, 4}), mpq_class(17, 27));
  EXPECT_EQ(ask(minmax(), "P(not e or u2 and u3)"), mpq_class(3, 5));
}

TEST(Query, EqualsACountOfTheModels) {
  std::mt19937 random(1);
  int answered = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const Version version = random_version(random, 1 + random() % 4, 1 + random() % 3, random() % 3);
    const Sentence claim = random_sentence(random, version, 3);
    const Sentence condition = random_sentence(random, version, 2);
    const Weight weight = std::array{Weight{}, Weight{2, 5}, Weight{0, 1}}[trial % 3];
    const auto only = trial % 5 == 0 ? std::optional<std::uint32_t>(random() % version.failed.size()) : std::nullopt;
    // The limit is approached, not reached, by counting at a tiny weight.
    const mpq_class theta =
        weight.numerator == 0 ? mpq_class(1, 1'000'000'000'000) : mpq_class(weight.numerator, weight.denominator);
    mpq_class both;
    mpq_class given;
    for_each_model(version, theta, [&](const Model& model, const mpq_class& mass) {
      for (std::size_t test = 0; test < model.size(); ++test) {
        if (only.value_or(test) != test || !condition.holds(model, test)) continue;
        given += mass;
        if (claim.holds(model, test)) both += mass;
      }
    });
    const std::string text = "P(" + claim.text + " given " + condition.text + ")";
    if (given == 0) {
      EXPECT_THAT([&] { ask(version, text, weight, only); }, ThrowsMessage<Error>(HasSubstr("probability 0"))) << text;
      continue;
    }
    ++answered;
    EXPECT_LE(abs(ask(version, text, weight, only) - both / given), weight.numerator == 0 ? 1e-9 : 0) << text;
  }
  EXPECT_GT(answered, 750);
}

TEST(Query, ThePapersPropositionsHold) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 30; ++trial) {
    const Version version = random_version(random, 2 + random() % 80, 1 + random() % 6, random() % 9);
    const ExactScores causal = exact_causal(version, {});
    const std::uint32_t unit = std::next(causal.begin(), static_cast<int>(random() % causal.size()))->first;
    const auto about_unit = [&](const char* text) { return ask(version, fmt::format(fmt::runtime(text), unit + 1)); };
    const mpq_class tests(version.failed.size());
    // Formulas without hypotheses are frequencies.
    EXPECT_EQ(about_unit("P(u{0} and e)"), count_spectrum(version, unit)[0] / tests);
    EXPECT_EQ(about_unit("P(not u{0} and not e)"), count_spectrum(version, unit)[3] / tests);
    // The closed forms follow from the definitions, and a sole cause was executed.
    EXPECT_EQ(about_unit("P(H{0} given u{0})"), causal.at(unit));
    EXPECT_EQ(about_unit("P(f{0})"), exact_fault_likelihood(version, {}).at(unit));
    EXPECT_EQ(about_unit("P(H{0} and u{0})"), about_unit("P(H{0})"));
    // Hide and seek: clearing a unit that shares a failing test raises the likelihood, as lowering rho does.
    for (const auto& [other, score] : causal) {
      if (other == unit || !version.covered.get(0, other) || !version.covered.get(0, unit) ||
          exact_fault_likelihood(version, {}).at(other) == 1)
        continue;
      const std::string start = fmt::format("P(H{0} given u{0} and not ", unit + 1);
      EXPECT_GT(ask(version, start + "h" + std::to_string(other + 1) + ")"), causal.at(unit));
      EXPECT_EQ(ask(version, start + "f" + std::to_string(other + 1) + ")"),
                exact_causal(version, {}, {other}).at(unit));
      break;
    }
  }
}

TEST(Query, RefusesWhatItCannotAnswer) {
  const auto refused = [](const Version& version, const std::string& text, const std::string& cause) {
    EXPECT_THAT([&] { ask(version, text); }, ThrowsMessage<Error>(HasSubstr(cause))) << text;
  };
  refused(minmax(), "P(h1 and)", "character 9");
  refused(minmax(), "P(not (h1 given e))", "directly inside");
  refused(minmax(), "P(u5)", "from 1 to 4");
  refused(minmax(), "P(at(6, e))", "from 1 to 5");
  refused(minmax(), "P(h(\"w3\"))", "did you mean 'u3'");
  Version wide = empty_version(200'000);
  for (int test = 0; test < 500; ++test) add_test(wide, true, {}, 0, 200'000);
  refused(wide, "P(f1 or f2 or f3 or f4 or f5 or f6 or f7 or f8 or f9 or f10 or f11 or f12 or f13)",
          "at most 12 units");
  refused(wide, "P(f1)", "limit on exact arithmetic");
}

}  // namespace
}  // namespace doric::testing
