// The Team of the CPU. evidence.hpp says what a Team does.
#pragma once

#include "kernels/posterior/cell_lists.hpp"

namespace doric::posterior {

struct OneThread {
  const CellLists* lists = nullptr;

  // Calls start(group, sum), adds the gains of the group's classes in rising order, and calls finish(group, sum).
  template <class Start, class AddGains, class Finish>
  DORIC_SHARED void sum_gains(std::size_t groups, const ByRate* gains, Start start, AddGains add_gains,
                              Finish finish) const {
    for (std::size_t group = 0; lists->bundles.empty() && group < groups; ++group) {
      ByRate sum;
      start(group, sum);
      add_gains(group, sum);
      finish(group, sum);
    }
    // GCC keeps its own vector type in registers, which it does not do for an array of ByRate.
    using Vector = float __attribute__((vector_size(sizeof(ByRate))));
    struct [[gnu::packed, gnu::may_alias]] Unaligned {
      Vector all;
    };
    const auto* rows = reinterpret_cast<const Unaligned*>(gains);
    const CellLists::Four* next = lists->classes.data();
    for (const CellLists::Bundle& bundle : lists->bundles) {
      std::array<ByRate, CellLists::side_by_side> sums;
      for (std::size_t side = 0; side < sums.size(); ++side) start(bundle.groups[side], sums[side]);
      auto* const own = reinterpret_cast<Unaligned*>(sums.data());
      Vector a = own[0].all;
      Vector b = own[1].all;
      Vector c = own[2].all;
      Vector d = own[3].all;
      for (const CellLists::Four* end = lists->classes.data() + bundle.end; next != end; ++next) {
        a += rows[(*next)[0]].all;
        b += rows[(*next)[1]].all;
        c += rows[(*next)[2]].all;
        d += rows[(*next)[3]].all;
      }
      own[0].all = a;
      own[1].all = b;
      own[2].all = c;
      own[3].all = d;
      for (std::size_t side = 0; side < sums.size(); ++side) finish(bundle.groups[side], sums[side]);
    }
  }
  template <class Step>
  DORIC_SHARED void each(std::size_t count, Step step) const {
    for (std::size_t index = 0; index < count; ++index) step(index);
  }
  template <class Step>
  DORIC_SHARED void each_by_rate(std::size_t count, Step step) const {
    each(count, step);
  }
  template <class Step>
  DORIC_SHARED void lanes(Step step) const {
    for_each_rate([&](std::uint32_t rate) { step(rate, rate); });
  }
  DORIC_SHARED static float greatest(const ByRate& own) {
    float top = own.at[0];
    for (const float each : own.at) top = top > each ? top : each;
    return top;
  }
  // The sums wait on one another, and the next item's work hides that.
  template <class Change>
  DORIC_SHARED void change_and_sum(ByRate* items, std::size_t count, Change change, ByRate& sums) const {
    ByRate so_far{};
    for (std::size_t index = 0; index < count; ++index)
      for_each_rate(
          [&](std::uint32_t rate) { so_far.at[rate] += items[index].at[rate] = change(items[index].at[rate]); });
    for_each_rate([&](std::uint32_t rate) { sums.at[rate] = so_far.at[rate]; });
  }
  template <class Step>
  DORIC_SHARED void once(Step step) const {
    step();
  }
};

}  // namespace doric::posterior
