// Lays a version out for sampling, and gathers the chains' results.
//
// The posterior is written once, over a Team: one CPU thread, or a block of GPU threads. each(n, f) calls f(0) to
// f(n - 1) in any order, and once(f) calls f once. each_by_rate(n, f) is like each(), but f
// works through lanes(g), which calls g(rate, slot) for the rates that are this thread's: all eight on the CPU, and one
// on a GPU. A thread keeps its own value for a rate in that slot. All these return when the whole team is done.
#pragma once

#include "kernels/backend.hpp"
#include "kernels/posterior/workspace.hpp"

namespace doric::posterior {

// One version's counts, as a back end found them.
struct Counted {
  Columns columns;
  std::uint32_t cleared;
  const GroupRange* stretches;
  std::uint32_t stretch_count;
  const Group* groups;
  const Spectrum* spectra;
};

// A bitonic network, as its comparisons can run side by side.
template <class Team>
DORIC_SHARED void sort(Team team, Keyed* items, std::size_t count) {
  for (std::size_t run = 2; run < 2 * count; run *= 2) {
    for (std::size_t distance = run / 2; distance > 0; distance /= 2) {
      const std::size_t mask = distance == run / 2 ? run - 1 : distance;
      team.each(count, [&](std::size_t low) {
        const std::size_t high = low ^ mask;
        if (high < low || high >= count || items[low].key <= items[high].key) return;
        const Keyed moved = items[low];
        items[low] = items[high];
        items[high] = moved;
      });
    }
  }
}

inline constexpr std::size_t work_budget = 1'400'000;  // in cells visited

DORIC_SHARED bool is_tiny(const Columns& columns) {
  return columns.suspects > 1 && columns.suspects <= 8 && columns.failing + columns.passing <= 20;
}

// The work is about the same for every version. But a giant needs the fewest steps all the same, and a tiny matrix,
// which leaves much in doubt and may be checked by hand, gets enough for two decimals.
DORIC_SHARED void plan_steps(Shape& shape, const Columns& columns, std::size_t groups, std::size_t cells) {
  constexpr std::size_t fewest = 120;
  constexpr std::size_t most = 2000;
  const std::size_t afforded = work_budget / (cells + 10 * (groups + shape.classes));
  const std::size_t steps = is_tiny(columns) ? 160'000 : afforded < fewest ? fewest : afforded > most ? most : afforded;
  shape.chains = static_cast<std::uint32_t>(steps / fewest < most_chains ? steps / fewest : most_chains);
  shape.steps = static_cast<std::uint32_t>(steps / shape.chains);
}

template <class Team>
DORIC_SHARED void prepare(Team team, const Counted& version, const Workspace& space) {
  const Columns& columns = version.columns;
  const auto covers = [&](std::size_t group, std::size_t test) {
    return columns.word(test / 64, version.groups[space.sorted_groups[group].index].member) >> (test % 64) & 1;
  };
  team.each(space.groups, [&](std::size_t group) {
    const Group& own = version.groups[group];
    space.sorted_groups[group] = {hash_step(hash_pattern(columns, own.member, 1), version.spectra[own.spectrum].ep),
                                  static_cast<std::uint32_t>(group)};
    space.sizes[group] = 0;
  });
  sort(team, space.sorted_groups, space.groups);
  team.each(columns.failing, [&](std::size_t test) {
    std::uint64_t key = 0;
    for (std::size_t group = 0; group < space.groups; ++group)
      key += covers(group, test) * space.sorted_groups[group].key;
    space.sorted_tests[test] = {key, static_cast<std::uint32_t>(test)};
  });
  sort(team, space.sorted_tests, columns.failing);

  team.once([&] {
    for (std::uint32_t index = 0; index < version.stretch_count; ++index) {
      const std::uint32_t end =
          index + 1 < version.stretch_count ? version.stretches[index + 1].begin : columns.suspects;
      space.sizes[version.stretches[index].group] += end - version.stretches[index].begin;
    }
    std::uint32_t classes = 0;
    for (std::uint32_t index = 0; index < columns.failing; ++index) {
      if (classes == 0 || space.sorted_tests[index].key != space.sorted_tests[classes - 1].key) {
        space.sorted_tests[classes] = space.sorted_tests[index];
        space.copies[classes++] = 0;
      }
      ++space.copies[classes - 1];
    }
    space.shape->classes = classes;
  });

  const std::size_t classes = space.shape->classes;
  const std::size_t width = words_for(classes);
  team.each(space.groups, [&](std::size_t group) {
    for (std::size_t word = 0; word < width; ++word) {
      std::uint64_t bits = 0;
      for (std::size_t index = word * 64; index < classes && index < word * 64 + 64; ++index)
        bits |= covers(group, space.sorted_tests[index].index) << (index % 64);
      space.rows[group * width + word] = bits;
    }
    const float passes = independent_passes(
        static_cast<float>(version.spectra[version.groups[space.sorted_groups[group].index].spectrum].ep));
    const ByRate rate = rates();
    const ByRate prior = rate_priors();
    for_each_rate([&](std::uint32_t lane) {
      space.log_masses[group].at[lane] = log2(prior.at[lane]) + passes * log2(1 - rate.at[lane]);
    });
  });
  team.once([&] {
    std::size_t cells = 0;
    for (std::size_t word = 0; word < space.groups * width; ++word) cells += count_bits(space.rows[word]);
    plan_steps(*space.shape, columns, space.groups, cells);
  });
}

// Writes the probability of each unit of each group, by the back end's own numbers.
template <class Team>
DORIC_SHARED void gather(Team team, const Workspace& space, float* probabilities) {
  team.each(space.groups, [&](std::size_t group) {
    float faults = 0;
    for (std::uint32_t index = 0; index < space.shape->chains; ++index) {
      const ChainMemory chain = space.chain(index);
      for (const float sum : chain.sums[group].at) faults += sum / static_cast<float>(chain.state->sweeps);
    }
    const std::uint32_t own = space.sorted_groups[group].index;
    const float probability = faults / static_cast<float>(space.shape->chains * space.sizes[own]);
    probabilities[own] = probability > 1 ? 1 : probability;
  });
}

}  // namespace doric::posterior
