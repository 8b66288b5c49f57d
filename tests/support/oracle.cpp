#include "tests/support/oracle.hpp"

#include <algorithm>

namespace doric::testing {
namespace {

mpq_class power(const mpq_class& base, std::size_t exponent) {
  mpq_class result;
  mpz_pow_ui(result.get_num_mpz_t(), base.get_num_mpz_t(), exponent);
  mpz_pow_ui(result.get_den_mpz_t(), base.get_den_mpz_t(), exponent);
  return result;
}

// Calls `add` with each failing test's chances of a unit being the only cause, and of its being a cause.
void for_each_cause(const Version& version, Weight weight, const std::vector<std::uint32_t>& cleared,
                    const std::function<void(std::uint32_t, const mpq_class&, const mpq_class&)>& add) {
  const mpq_class theta(mpz_class(weight.numerator), mpz_class(weight.denominator));
  for (std::size_t test = 0; test < version.failed.size(); ++test) {
    std::vector<std::uint32_t> units;
    for (std::uint32_t unit = 0; version.failed[test] != 0 && unit < version.units.size(); ++unit) {
      if (version.covered.get(test, unit) && std::ranges::count(cleared, unit) == 0) units.push_back(unit);
    }
    if (units.empty()) continue;
    const mpq_class sole =
        theta == 0 ? mpq_class(1, units.size()) : mpq_class(theta / (power(1 + theta, units.size()) - 1));
    const mpq_class any = sole * power(1 + theta, units.size() - 1);
    for (const std::uint32_t unit : units) add(unit, sole, any);
  }
}

}  // namespace

std::array<std::uint32_t, 4> count_spectrum(const Version& version, std::uint32_t unit) {
  std::array<std::uint32_t, 4> counts{};
  for (std::size_t test = 0; test < version.failed.size(); ++test)
    ++counts[(version.failed[test] != 0 ? 0 : 2) + (version.covered.get(test, unit) ? 0 : 1)];
  return counts;
}

ExactScores exact_causal(const Version& version, Weight weight, const std::vector<std::uint32_t>& cleared) {
  ExactScores scores;
  for_each_cause(version, weight, cleared,
                 [&](std::uint32_t unit, const mpq_class& sole, const mpq_class& /*any*/) { scores[unit] += sole; });
  for (auto& [unit, score] : scores) {
    const auto counts = count_spectrum(version, unit);
    score /= counts[0] + counts[2];
  }
  return scores;
}

ExactScores exact_fault_likelihood(const Version& version, Weight weight) {
  ExactScores scores;
  for_each_cause(version, weight, {}, [&](std::uint32_t unit, const mpq_class& /*sole*/, const mpq_class& any) {
    scores[unit] = 1 - (1 - scores[unit]) * (1 - any);
  });
  return scores;
}

std::vector<std::uint32_t> exact_order(const ExactScores& scores) {
  std::vector<std::uint32_t> order;
  for (const auto& [unit, score] : scores) order.push_back(unit);
  std::ranges::stable_sort(order, [&](std::uint32_t a, std::uint32_t b) {
    return scores.at(a) != scores.at(b) && scores.at(a) > scores.at(b);
  });
  return order;
}

double exact_effort(const ExactScores& scores, const std::vector<std::uint32_t>& faulty, Ties ties) {
  const std::vector<std::uint32_t> order = exact_order(scores);
  const auto first = std::ranges::find_first_of(order, faulty);
  double above = 0;
  double clean = 0;
  double bad = 0;
  for (const auto& [unit, score] : scores) {
    if (score == scores.at(*first)) {
      ++(std::ranges::count(faulty, unit) > 0 ? bad : clean);
    } else if (score > scores.at(*first)) {
      ++above;
    }
  }
  if (ties == Ties::first) return static_cast<double>(first - order.begin());
  if (ties == Ties::best) return above;
  return above + (ties == Ties::worst ? clean : clean / (bad + 1));
}

double exact_updated_effort(const Version& version, const Settings& settings) {
  for (std::vector<std::uint32_t> cleared;;) {
    const ExactScores scores = exact_causal(version, settings.weight, cleared);
    const bool found =
        exact_effort(scores, version.faults.units, settings.ties == Ties::first ? Ties::first : Ties::best) == 0;
    if (found || cleared.size() == settings.update_bound)
      return static_cast<double>(cleared.size()) + exact_effort(scores, version.faults.units, settings.ties);
    cleared.push_back(exact_order(scores)[0]);
  }
}

void for_each_model(const Version& version, const mpq_class& theta,
                    const std::function<void(const Model&, const mpq_class&)>& visit) {
  Model model(version.failed.size());
  const std::function<void(std::size_t, std::size_t)> choose = [&](std::size_t test, std::size_t causes) {
    if (test == model.size()) return visit(model, power(theta, causes));
    const std::uint64_t covered = version.failed[test] != 0 ? version.covered.row(test)[0] : 0;
    if (covered == 0) return choose(test + 1, causes);
    for (model[test] = covered; model[test] != 0; model[test] = (model[test] - 1) & covered)
      choose(test + 1, causes + count_bits(model[test]));
  };
  choose(0, 0);
}

}  // namespace doric::testing
