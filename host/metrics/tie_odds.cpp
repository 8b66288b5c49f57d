// Give each unit a random time from 0 to 1. The share sought is the expected time at which the nth fault is found.
// With n units that matter, that is the sum over j of P(the first j find fewer than nth), divided by n + 1.
#include "host/metrics/tie_odds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <map>
#include <numeric>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"

namespace doric {
namespace {

// For each fault, how many units it still needs: 0 once it is found or out of reach. Then the number found.
using State = std::vector<std::uint32_t>;
// The chance of a state, given that j of the units so far are among those read, by j.
using Odds = std::map<State, std::vector<double>>;

// The faults of each unit. Units come fault by fault, so that few faults are half done at any time.
std::vector<std::vector<std::size_t>> faults_by_unit(std::span<const TiedFault> faults) {
  std::map<std::uint32_t, std::size_t> places;
  std::vector<std::vector<std::size_t>> owners;
  for (std::size_t fault = 0; fault < faults.size(); ++fault) {
    for (const std::uint32_t unit : faults[fault].units) {
      const auto [entry, fresh] = places.try_emplace(unit, owners.size());
      if (fresh) owners.emplace_back();
      owners[entry->second].push_back(fault);
    }
  }
  return owners;
}

State after(State state, std::span<const std::size_t> owners, bool read, std::span<const std::size_t> left) {
  for (const std::size_t fault : owners) {
    if (read && state[fault] == 1) ++state.back();
    if (read && state[fault] > 0) --state[fault];
    if (state[fault] > left[fault]) state[fault] = 0;
  }
  return state;
}

}  // namespace

double expected_share(std::span<const TiedFault> faults, std::size_t nth) {
  assert(nth >= 1 && nth <= faults.size());
  if (faults.size() == 1) return faults[0].needed / (static_cast<double>(faults[0].units.size()) + 1);
  State start;
  std::vector<std::size_t> left;
  for (const TiedFault& fault : faults) {
    start.push_back(fault.needed);
    left.push_back(fault.units.size());
  }
  start.push_back(0);
  Odds odds{{start, {1}}};
  std::size_t seen = 0;
  std::size_t steps = 0;
  for (const std::vector<std::size_t>& owners : faults_by_unit(faults)) {
    ++seen;
    steps += odds.size() * (seen + start.size());
    if (steps > limits::tie_steps) {
      throw Error(fmt::format(
          "{} faults of several units lie in one tie, which is past the limit for --ties expected or average; "
          "--to average, or another tie policy, has none",
          faults.size()));
    }
    for (const std::size_t fault : owners) --left[fault];
    Odds next;
    for (const auto& [state, chances] : odds) {
      for (const bool read : {false, true}) {
        State reached = after(state, owners, read, left);
        if (reached.back() >= nth) continue;
        std::vector<double>& sums = next.try_emplace(std::move(reached), seen + 1, 0.0).first->second;
        for (std::size_t j = 0; j < seen; ++j)
          sums[j + (read ? 1 : 0)] +=
              chances[j] * static_cast<double>(read ? j + 1 : seen - j) / static_cast<double>(seen);
      }
    }
    odds = std::move(next);
  }
  double sum = 0;
  for (const auto& [state, chances] : odds) sum = std::accumulate(chances.begin(), chances.end(), sum);
  return sum / static_cast<double>(seen + 1);
}

}  // namespace doric
