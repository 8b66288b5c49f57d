// The memory in which one version is sampled.
#pragma once

#include <cstddef>

#include "kernels/posterior/model.hpp"

namespace doric::posterior {

struct Keyed {
  std::uint64_t key;
  std::uint32_t index;
};

struct Fault {
  std::uint32_t group;
  float survival;  // 1 less its rate
};

// What a chain's threads share.
struct ChainState {
  Fault faults[most_faults];
  std::uint32_t count;
  std::uint32_t draws;
  std::uint32_t sweeps;  // that were added to the sums
  std::uint32_t grew;
  float top;       // the weights are relative to 2^top
  float total;     // of the weights
  ByRate by_rate;  // the same total
};

struct alignas(8) Shape {
  std::uint32_t classes;  // of failing tests that cover the same suspects
  std::uint32_t chains;
  std::uint32_t steps;  // of each chain
};

struct ChainMemory {
  ByRate* gains;    // by class, and then one that is 0
  ByRate* weights;  // by group, as are the rest
  ByRate* sums;
  std::uint32_t* free_units;
  float* log_free;
  std::uint64_t* stale;  // the classes whose gains are out of date
  ChainState* state;
};

// Groups are numbered by their keys here, so that nothing depends on the order of the columns.
struct Workspace {
  // The bytes are linear in these, so a version's place in a batch is the size of all before it.
  DORIC_SHARED static std::size_t bytes(std::size_t versions, std::size_t all_groups, std::size_t all_failing,
                                        std::size_t words) {
    return versions * (sizeof(Shape) + most_chains * (sizeof(ChainState) + sizeof(ByRate))) +
           all_groups *
               ((1 + 2 * most_chains) * sizeof(ByRate) + sizeof(Keyed) + (2 + 2 * most_chains) * sizeof(float)) +
           all_failing * (most_chains * (sizeof(ByRate) + sizeof(std::uint64_t)) + sizeof(Keyed) + 2 * sizeof(float)) +
           words * sizeof(std::uint64_t);
  }

  // `memory` has bytes(1, groups, failing, groups * words_for(failing)), and is aligned for a word.
  DORIC_SHARED Workspace(std::byte* memory, std::size_t group_count, std::size_t failing_count)
      : groups(group_count),
        failing(failing_count),
        log_masses(take<ByRate>(memory, groups)),
        chain_rates(take<ByRate>(memory, most_chains * (2 * groups + failing + 1))),
        sorted_groups(take<Keyed>(memory, groups)),
        sorted_tests(take<Keyed>(memory, failing)),
        rows(take<std::uint64_t>(memory, groups * words_for(failing))),
        chain_words(take<std::uint64_t>(memory, most_chains * words_for(failing))),
        shape(take<Shape>(memory, 1)),
        chain_states(take<ChainState>(memory, most_chains)),
        sizes(take<std::uint32_t>(memory, groups)),
        copies(take<float>(memory, failing)),
        chain_units(take<std::uint32_t>(memory, groups * most_chains)),
        chain_floats(take<float>(memory, groups * most_chains)) {}

  DORIC_SHARED ChainMemory chain(std::size_t index) const {
    ByRate* by_rate = chain_rates + index * (2 * groups + failing + 1);
    return {by_rate,
            by_rate + failing + 1,
            by_rate + failing + 1 + groups,
            chain_units + index * groups,
            chain_floats + index * groups,
            chain_words + index * words_for(failing),
            chain_states + index};
  }

  template <class T>
  DORIC_SHARED static T* take(std::byte*& memory, std::size_t count) {
    memory += count * sizeof(T);
    return reinterpret_cast<T*>(memory) - count;
  }

  std::size_t groups;
  std::size_t failing;
  ByRate* log_masses;  // of one unit: the prior of each rate, times the chance that its passing tests pass
  ByRate* chain_rates;
  Keyed* sorted_groups;
  Keyed* sorted_tests;
  std::uint64_t* rows;  // the classes that cover each group
  std::uint64_t* chain_words;
  Shape* shape;
  ChainState* chain_states;
  std::uint32_t* sizes;  // by the back end's own number of the group
  float* copies;         // the tests in each class
  std::uint32_t* chain_units;
  float* chain_floats;
};

}  // namespace doric::posterior
