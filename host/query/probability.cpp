// Failing tests choose their causes independently, so they are taken one at a time. The state is what is
// left of the formula; models that leave the same remainder are summed into one mass.
#include "host/query/probability.hpp"

#include <fmt/format.h>
#include <gmpxx.h>

#include <algorithm>
#include <cmath>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

using Id = Propositions::Id;
using Kind = Atom::Kind;

// Failing tests, times the bits of the answer, times 2^(units named in f): a few seconds of arithmetic.
constexpr double most_work = 0x1p35;
// What that estimate misses: remainders that multiply through h, H and at().
constexpr std::size_t most_steps = 60'000'000;
constexpr std::size_t most_remainders = 2'000'000;

// A sum of model weights, amount * theta^order. The order is 0 unless theta tends to 0. Then only the lowest
// power matters, and as nothing is ever subtracted, the others can be dropped at once.
struct Mass {
  mpz_class amount;
  std::uint64_t order = 0;

  void add_product(const Mass& a, const Mass& b) {
    if (a.amount == 0 || b.amount == 0 || (amount != 0 && a.order + b.order > order)) return;
    if (a.order + b.order < order) amount = 0;
    order = a.order + b.order;
    mpz_addmul(amount.get_mpz_t(), a.amount.get_mpz_t(), b.amount.get_mpz_t());
  }
};

struct State {
  Id formula;
  bool placed;  // whether the test at which the formula is read has been chosen
  bool caused;  // whether a named unit is a cause in the test at hand

  auto operator<=>(const State&) const = default;
};
using Masses = std::map<State, Mass>;

struct Failure {
  std::uint32_t test;
  std::vector<std::uint32_t> named;  // the named units that may cause it
  std::uint32_t others;              // how many more it covers
};

class ModelCounter {
 public:
  ModelCounter(Query& query, const Version& version, Weight weight)
      : store_(query.store), version_(version), weight_(weight) {
    std::map<std::vector<bool>, std::size_t> kinds;
    double bits = 0;
    for (std::uint32_t test = 0; test < version.failed.size(); ++test) {
      Failure failure{test, {}, 0};
      std::ranges::copy_if(query.causing, std::back_inserter(failure.named), [&](std::uint32_t unit) {
        return version.failed[test] != 0 && version.covered.get(test, unit);
      });
      if (!failure.named.empty()) {
        for (const std::uint64_t word : version.covered.row(test)) failure.others += count_bits(word);
        bits += weight.numerator == 0 ? std::log2(failure.others + 1)
                                      : failure.others * std::log2(weight.numerator + weight.denominator);
        failure.others -= static_cast<std::uint32_t>(failure.named.size());
        failures_.push_back(std::move(failure));
        continue;
      }
      std::vector<bool> kind{version.failed[test] != 0};
      for (const std::uint32_t unit : query.covering) kind.push_back(version.covered.get(test, unit));
      const auto [entry, fresh] = kinds.try_emplace(std::move(kind), bystanders_.size());
      if (fresh) bystanders_.emplace_back(test, 0);
      ++bystanders_[entry->second].second;
    }
    if (std::ldexp(bits * static_cast<double>(failures_.size()), static_cast<int>(query.faulty.size())) > most_work) {
      throw Error(
          fmt::format("the query is past the limit on exact arithmetic: its units are covered by {}, and the answer "
                      "would have {:.0f} digits",
                      counted(failures_.size(), "failing test"), bits * std::log10(2)));
    }
  }

  // The weight of the models in which the formula holds, summed over the tests at which it is read.
  Mass count(Id formula) {
    Masses masses{{{formula, false, false}, {1}}};
    for (const Failure& failure : failures_) {
      place_at(failure.test, masses);
      for (const std::uint32_t unit : failure.named) masses = decide_unit(failure.test, unit, masses);
      masses = decide_others(failure, masses);
    }
    return finish(masses);
  }

 private:
  Propositions::Rewriting reading_at(std::uint32_t test) {
    return {store_, [this, test](const Atom& atom, Id /*unchanged*/) { return atom_at(store_, version_, atom, test); }};
  }

  void add(Masses& masses, State state, const Mass& mass, const Mass& factor) {
    if (state.formula == Propositions::never || factor.amount == 0) return;
    masses[state].add_product(mass, factor);
    limb_steps_ += 8 + mpz_size(mass.amount.get_mpz_t()) / 64;
    if (store_.steps() + limb_steps_ > most_steps || store_.size() > most_remainders) {
      throw Error("the query is past the limit on work: it ties too many tests and units to one another");
    }
  }

  void place_at(std::uint32_t test, Masses& masses) {
    auto here = reading_at(test);
    for (const auto& [state, mass] : masses) {
      if (!state.placed) add(masses, {here(state.formula), true, false}, mass, one_);
    }
  }

  Masses decide_unit(std::uint32_t test, std::uint32_t unit, const Masses& masses) {
    Propositions::Rewriting is_cause(store_, [&](const Atom& atom, Id unchanged) {
      if (atom == Atom{Kind::fault, unit} || atom == Atom{Kind::cause, unit, test}) return Propositions::always;
      return atom.kind == Kind::sole_cause && atom.test == test && atom.unit != unit ? Propositions::never : unchanged;
    });
    Propositions::Rewriting is_not(store_, [&](const Atom& atom, Id unchanged) {
      return atom.test == test && atom.unit == unit ? Propositions::never : unchanged;
    });
    const Mass cause = weight_.numerator == 0 ? Mass{1, 1} : Mass{weight_.numerator};
    const Mass no_cause{weight_.denominator};
    Masses next;
    for (const auto& [state, mass] : masses) {
      add(next, {is_cause(state.formula), state.placed, true}, mass, cause);
      add(next, {is_not(state.formula), state.placed, state.caused}, mass, no_cause);
    }
    return next;
  }

  // All that matters of the units that the query does not name is whether any of them is a cause.
  Masses decide_others(const Failure& failure, const Masses& masses) {
    Mass none{1};
    Mass some{failure.others, 1};
    if (weight_.numerator != 0) {
      mpz_ui_pow_ui(none.amount.get_mpz_t(), weight_.denominator, failure.others);
      mpz_ui_pow_ui(some.amount.get_mpz_t(), weight_.numerator + weight_.denominator, failure.others);
      some = {some.amount - none.amount};
    }
    const auto sole_cause_is = [&](Id value) {
      return Propositions::Rewriting(
          store_, [&, value](const Atom& atom, Id unchanged) { return atom.test == failure.test ? value : unchanged; });
    };
    auto alone = sole_cause_is(Propositions::always);
    auto shared = sole_cause_is(Propositions::never);
    // Summing before multiplying halves the large products.
    Masses with_none;
    Masses with_some;
    for (const auto& [state, mass] : masses) {
      if (state.caused) add(with_none, {alone(state.formula), state.placed, false}, mass, one_);
      add(with_some, {shared(state.formula), state.placed, false}, mass, one_);
    }
    Masses next;
    for (const auto& [state, mass] : with_none) add(next, state, mass, none);
    for (const auto& [state, mass] : with_some) add(next, state, mass, some);
    return next;
  }

  Mass finish(const Masses& masses) {
    Propositions::Rewriting no_more_faults(store_, [](const Atom& atom, Id unchanged) {
      return atom.kind == Kind::fault ? Propositions::never : unchanged;
    });
    Masses left;
    for (const auto& [state, mass] : masses)
      add(left, {no_more_faults(state.formula), state.placed, false}, mass, one_);
    Mass total;
    for (const auto& [state, mass] : left) {
      std::uint64_t tests = state.placed ? 1 : 0;
      for (const auto& [test, alike] : bystanders_)
        tests += !state.placed && reading_at(test)(state.formula) == Propositions::always ? alike : 0;
      total.add_product(mass, {tests});
    }
    return total;
  }

  Propositions& store_;
  const Version& version_;
  Weight weight_;
  Mass one_{1};
  std::vector<Failure> failures_;
  // Tests in which no named unit can be a cause: one of each kind, and how many there are like it.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> bystanders_;
  std::size_t limb_steps_ = 0;
};

}  // namespace

Probability find_probability(Query query, const Version& version, Weight weight) {
  ModelCounter counter(query, version, weight);
  const Mass given = counter.count(query.condition);
  if (given.amount == 0) throw Error("the condition has probability 0, so the query has no value");
  const Mass both = counter.count(query.store.conjunction(query.claim, query.condition));
  mpq_class ratio(both.order == given.order ? both.amount : 0, given.amount);
  ratio.canonicalize();
  const mpf_class close(ratio, 128);
  Probability probability{ratio.get_str(), {}};
  probability.value.mantissa = mpf_get_d_2exp(&probability.value.exponent, close.get_mpf_t());
  return probability;
}

}  // namespace doric
