// One Markov chain over sets of faults, each a unit with a rate.
//
// Every step weighs all places for one fault, given the others. A sweep draws each fault again, and adds up those
// weights and not the draws, which makes a few hundred steps enough. Between sweeps, faults are born and die.
#pragma once

#include "kernels/posterior/evidence.hpp"

namespace doric::posterior {

template <class Team>
class Chain {
 public:
  DORIC_SHARED Chain(Team team, const Counted& version, const Workspace& space, ChainMemory own, std::uint32_t index)
      : team_(team),
        space_(space),
        own_(own),
        state_(*own_.state),
        index_(index),
        units_(version.columns.suspects + version.cleared),
        most_(version.columns.suspects < most_faults ? version.columns.suspects : most_faults),
        classes_(space.shape->classes),
        width_(static_cast<std::uint32_t>(words_for(classes_))) {
    const ByRate all = rates();
    team_.lanes([&](std::uint32_t rate, std::uint32_t slot) { own_rates_.at[slot] = all.at[rate]; });
  }

  DORIC_SHARED void run() {
    team_.each(space_.groups, [&](std::size_t group) {
      set_free(group, space_.sizes[space_.sorted_groups[group].index]);
      for_each_rate([&](std::uint32_t rate) { own_.sums[group].at[rate] = 0; });
    });
    team_.each(width_, [&](std::size_t word) { own_.stale[word] = ~std::uint64_t{0}; });
    team_.once([&] {
      state_.count = state_.draws = state_.sweeps = 0;
      own_.gains[classes_] = {};
    });
    std::uint32_t steps = 0;
    for (bool growing = true; growing; ++steps) growing = try_birth();
    // Fixed from here on, since a number of moves that followed the state would bias the chain.
    const std::uint32_t moves = 1 + state_.count / 2;
    const std::uint32_t all_steps = space_.shape->steps;
    for (bool settled = false; steps < all_steps || state_.sweeps == 0; settled = steps >= all_steps / 8) {
      for (std::uint32_t move = 0; move < moves; ++move) {
        team_.once([&] {
          if (draw_below(2) == 0) take(draw_below(state_.count));
        });
        try_birth();
      }
      steps += moves + state_.count;
      sweep(settled);
    }
  }

 private:
  static constexpr float no_weight = -0x1p100F;  // as a logarithm

  // SplitMix64 by its counter, so that the numbers are the same wherever the chain runs. 24 bits.
  DORIC_SHARED std::uint64_t draw() {
    std::uint64_t mixed = (std::uint64_t{index_} << 32 | ++state_.draws) * 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    return (mixed ^ mixed >> 27) * 0x94D049BB133111EB >> 40;
  }
  DORIC_SHARED std::uint32_t draw_below(std::uint32_t end) { return static_cast<std::uint32_t>(draw() * end >> 24); }
  DORIC_SHARED float draw_share() { return static_cast<float>(static_cast<std::int32_t>(draw())) * 0x1p-24F; }

  // How much likelier each class's failures become, in bits, with one more fault at each rate.
  DORIC_SHARED void find_gains() {
    const std::uint32_t count = state_.count;
    team_.each_by_rate(classes_, [&](std::size_t index) {
      if ((own_.stale[index / 64] >> (index % 64) & 1) == 0) return;
      float passes = 1 - leak;
      for (std::uint32_t other = 0; other < count; ++other) {
        const Fault fault = state_.faults[other];
        const auto covered =
            static_cast<std::uint32_t>(space_.rows[std::size_t{fault.group} * width_ + index / 64] >> (index % 64) & 1);
        passes *= float_of(bits_of(1.0F) + covered * (bits_of(fault.survival) - bits_of(1.0F)));
      }
      const float odds = passes / (1 - passes);
      const float copies = space_.copies[index];
      team_.lanes([&](std::uint32_t rate, std::uint32_t slot) {
        own_.gains[index].at[rate] = copies * log2(1 + odds * own_rates_.at[slot]);
      });
    });
  }

  // The weight of one more fault in each group, at each rate. Some unit must be free.
  DORIC_SHARED void weigh() {
    // After a birth that was refused, the weights still hold.
    std::uint64_t any_stale = 0;
    for (std::uint32_t word = 0; word < width_; ++word) any_stale |= own_.stale[word];
    if (any_stale == 0) return;
    find_gains();
    const ByRate* gains = own_.gains;
    ByRate* weights = own_.weights;
    ByRate tops{};
    team_.lanes([&](std::uint32_t /*rate*/, std::uint32_t slot) { tops.at[slot] = no_weight; });
    const auto start = [&](std::size_t group, ByRate& weight) {
      const float log_free = own_.log_free[group];
      team_.lanes([&](std::uint32_t rate, std::uint32_t slot) {
        weight.at[slot] = space_.log_masses[group].at[rate] + log_free;
      });
    };
    const auto add_gains = [&](std::size_t group, ByRate& weight) {
      for (std::uint32_t word = 0; word < width_; ++word) {
        for (std::uint64_t rest = space_.rows[group * width_ + word]; rest != 0; rest &= rest - 1) {
          const ByRate& gain = gains[word * 64 + lowest_bit(rest)];
          team_.lanes([&](std::uint32_t rate, std::uint32_t slot) { weight.at[slot] += gain.at[rate]; });
        }
      }
    };
    const auto finish = [&](std::size_t group, const ByRate& weight) {
      team_.lanes([&](std::uint32_t rate, std::uint32_t slot) {
        weights[group].at[rate] = weight.at[slot];
        tops.at[slot] = tops.at[slot] > weight.at[slot] ? tops.at[slot] : weight.at[slot];
      });
    };
    team_.sum_gains(space_.groups, gains, start, add_gains, finish);
    const float top = team_.greatest(tops);
    team_.change_and_sum(weights, space_.groups, [=](float weight) { return exp2(weight - top); }, state_.by_rate);
    team_.once([&] {
      for (std::uint32_t word = 0; word < width_; ++word) own_.stale[word] = 0;
      state_.top = top;
      float total = 0;
      for (const float each : state_.by_rate.at) total += each;
      state_.total = total;
    });
  }

  // Rounding may leave a little over, which then goes to the last that has any weight.
  template <class WeightOf>
  DORIC_SHARED std::uint32_t pick(std::size_t count, float total, WeightOf weight_of) {
    float rest = draw_share() * total;
    std::uint32_t picked = 0;
    for (std::uint32_t index = 0; index < count && rest >= 0; ++index) {
      picked = weight_of(index) > 0 ? index : picked;
      rest -= weight_of(index);
    }
    return picked;
  }

  DORIC_SHARED void set_free(std::size_t group, std::uint32_t units) {
    own_.free_units[group] = units;
    own_.log_free[group] = units == 0 ? no_weight : log2(static_cast<float>(units));
  }

  DORIC_SHARED void move_unit(std::uint32_t group, int freed) {
    set_free(group, own_.free_units[group] + freed);
    for (std::uint32_t word = 0; word < width_; ++word)
      own_.stale[word] |= space_.rows[std::size_t{group} * width_ + word];
  }

  DORIC_SHARED void take(std::uint32_t slot) {
    move_unit(state_.faults[slot].group, +1);
    state_.faults[slot] = state_.faults[--state_.count];
  }

  // Draws a fault by the weights. Putting it where one was taken restores the order of the others.
  DORIC_SHARED void put(std::uint32_t slot) {
    const std::uint32_t rate =
        pick(rate_count, state_.total, [&](std::uint32_t index) { return state_.by_rate.at[index]; });
    const std::uint32_t group =
        pick(space_.groups, state_.by_rate.at[rate], [&](std::uint32_t index) { return own_.weights[index].at[rate]; });
    move_unit(group, -1);
    if (slot < state_.count) state_.faults[state_.count] = state_.faults[slot];
    state_.faults[slot] = {group, 1 - rates().at[rate]};
    ++state_.count;
  }

  // The move that leads back picks the newborn from among all the faults, and the odds allow for that.
  DORIC_SHARED bool try_birth() {
    const std::uint32_t others = state_.count;
    if (others == most_) return false;
    weigh();
    team_.once([&] {
      const float odds = state_.total * exp2(state_.top > 60 ? 60 : state_.top) * prior_odds(others, units_) /
                         static_cast<float>(others + 1);
      state_.grew = others == 0 || draw_share() * (1 + odds) < odds ? 1 : 0;
      if (state_.grew != 0) put(draw_below(others + 1));
    });
    return state_.grew != 0;
  }

  DORIC_SHARED void sweep(bool counts) {
    const std::uint32_t count = state_.count;
    for (std::uint32_t slot = 0; slot < count; ++slot) {
      team_.once([&] { take(slot); });
      weigh();
      const float share = 1 / state_.total;
      team_.each_by_rate(counts ? space_.groups : 0, [&](std::size_t group) {
        team_.lanes([&](std::uint32_t rate, std::uint32_t /*slot*/) {
          own_.sums[group].at[rate] += own_.weights[group].at[rate] * share;
        });
      });
      team_.once([&] { put(slot); });
    }
    team_.once([&] { state_.sweeps += counts ? 1 : 0; });
  }

  Team team_;
  const Workspace& space_;
  ChainMemory own_;
  ChainState& state_;
  std::uint32_t index_;
  std::uint32_t units_;
  std::uint32_t most_;
  std::uint32_t classes_;
  std::uint32_t width_;
  ByRate own_rates_{};  // by slot
};

}  // namespace doric::posterior
