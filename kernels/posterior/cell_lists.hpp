// The classes that cover each group, as lists for the CPU. Summing one group's gains is a chain of dependent additions
// that ends in a mispredicted branch, so four groups of like length are summed side by side.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "kernels/posterior/workspace.hpp"

namespace doric::posterior {

class CellLists {
 public:
  static constexpr std::size_t side_by_side = 4;
  using Four = std::array<std::uint32_t, side_by_side>;

  struct Bundle {
    Four groups;  // the last bundle repeats a group to be full
    std::size_t end;
  };

  // Leaves the lists empty for a version so large that they would take far more memory than its bits do.
  void reset(const Workspace& space) {
    constexpr std::size_t most_cells = std::size_t{1} << 22;
    const std::size_t width = words_for(space.shape->classes);
    bundles.clear();
    classes.clear();
    lengths_.assign(space.groups, 0);
    for (std::size_t word = 0; word < space.groups * width; ++word)
      lengths_[word / width] += count_bits(space.rows[word]);
    if (std::accumulate(lengths_.begin(), lengths_.end(), std::size_t{0}) > most_cells) return;
    order_.resize(space.groups);
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::sort(order_, std::greater{}, [&](std::uint32_t group) { return lengths_[group]; });
    Four none;
    none.fill(space.shape->classes);
    for (std::size_t first = 0; first < space.groups; first += side_by_side) {
      const std::size_t begin = classes.size();
      classes.resize(begin + lengths_[order_[first]], none);
      Bundle& bundle = bundles.emplace_back(Bundle{{}, classes.size()});
      for (std::size_t side = 0; side < side_by_side; ++side) {
        const std::uint32_t group = bundle.groups[side] = order_[std::min(first + side, space.groups - 1)];
        for (std::size_t word = 0, next = begin; word < width; ++word) {
          for (std::uint64_t rest = space.rows[group * width + word]; rest != 0; rest &= rest - 1)
            classes[next++][side] = static_cast<std::uint32_t>(word * 64 + lowest_bit(rest));
        }
      }
    }
  }

  std::vector<Bundle> bundles;
  std::vector<Four> classes;  // rising for each group, and padded with the one past the last, whose gain is 0

 private:
  std::vector<std::uint32_t> lengths_;
  std::vector<std::uint32_t> order_;
};

}  // namespace doric::posterior
