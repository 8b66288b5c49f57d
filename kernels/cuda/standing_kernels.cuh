// The kernel that condenses each formula's values to the standings of the marked suspects.
#pragma once

#include "kernels/cuda/views.hpp"

namespace doric::gpu {

// One formula's ranking of one version.
struct FormulaRanking {
  struct Count {
    std::uint32_t above = 0;
    std::uint32_t tied = 0;
    std::uint32_t tied_before = 0;

    __device__ void add(Key key, Key pivot, std::uint32_t size, bool is_before) {
      above += key > pivot ? size : 0;
      tied += key == pivot ? size : 0;
      tied_before += key == pivot && is_before ? size : 0;
    }
  };

  CountedVersion version;
  ValueView values;
  std::uint32_t formula;

  __device__ Key key_at(std::uint32_t spectrum) const {
    return key_of(values.at(formula, version.first_spectrum + spectrum));
  }

  // Returns the best key among the parts of the unit that starts at `part`, and moves that on to the next unit.
  __device__ Key next_unit_key(std::uint32_t& part) const {
    const MarkedSpectrum* const parts = version.marks + version.mark_count;
    Key best = nan_key;
    for (const std::uint32_t unit = parts[part].suspect; part < version.part_count && parts[part].suspect == unit;
         ++part) {
      const Key key = key_at(parts[part].spectrum);
      best = key > best ? key : best;
    }
    return best;
  }

  __device__ Key key_of_mark(std::uint32_t mark) const {
    std::uint32_t place = version.marks[mark].spectrum;
    return version.part_count == 0 ? key_at(place) : next_unit_key(place);
  }

  // Counts all that is ranked, whether or not it is marked. `tied_before` is right only in column order.
  __device__ Count count_all(Key pivot, std::uint32_t suspect, bool in_column_order) const {
    Count count;
    for (std::uint32_t part = 0, unit = 0; part < version.part_count; ++unit)
      count.add(next_unit_key(part), pivot, 1, unit < suspect);
    if (version.part_count > 0) return count;
    for (std::uint32_t spectrum = 0; spectrum < version.spectrum_count; ++spectrum)
      count.add(key_at(spectrum), pivot, version.sizes[spectrum], false);
    if (!in_column_order || count.tied == 1) return count;
    // Only column order needs the ranges, of which there are two or three times as many as spectra.
    for (std::uint32_t index = 0, begin = 0; begin < suspect; begin = version.ranges[index++].end) {
      const SpectrumRange range = version.ranges[index];
      count.tied_before += key_at(range.spectrum) == pivot ? min(range.end, suspect) - begin : 0;
    }
    return count;
  }

  __device__ Standing standing_of(std::uint32_t mark, const StandingView& wanted) const {
    const Key pivot = key_of_mark(mark);
    const Count all = count_all(pivot, version.marks[mark].suspect, wanted.in_column_order);
    Count marked;
    for (std::uint32_t other = 0; other < version.mark_count; ++other)
      marked.add(key_of_mark(other), pivot, 1, other < mark);
    return {all.above - marked.above,
            wanted.in_column_order ? all.tied_before - marked.tied_before : all.tied - marked.tied,
            wanted.stands_each ? marked.above : marked.tied};
  }

  // Returns the earliest of the marks with the highest key.
  __device__ std::uint32_t leader() const {
    std::uint32_t leader = 0;
    Key best = nan_key;
    for (std::uint32_t mark = 0; mark < version.mark_count; ++mark) {
      const Key key = key_of_mark(mark);
      leader = key > best ? mark : leader;
      best = key > best ? key : best;
    }
    return leader;
  }
};

// A thread for each version and formula. A warp walks one version's spectra, and reads neighbouring values. Without
// the 1, ptxas spills to save registers on some architectures.
static __global__ void __launch_bounds__(block_threads, 1)
    condense_values(CountsView batch, ValueView values, StandingView wanted) {
  const std::uint32_t number = thread_index() / values.formulas;
  if (number >= batch.version_count) return;
  const FormulaRanking ranking{batch.versions[number], values, values.first_formula + thread_index() % values.formulas};
  Standing* standing = wanted.rows + std::size_t{ranking.version.first_standing} * wanted.formulas + ranking.formula;
  const std::uint32_t first = wanted.stands_each ? 0 : ranking.leader();
  const std::uint32_t end = wanted.stands_each ? ranking.version.mark_count : first + 1;
  for (std::uint32_t mark = first; mark < end; ++mark, standing += wanted.formulas)
    *standing = ranking.standing_of(mark, wanted);
}

}  // namespace doric::gpu
