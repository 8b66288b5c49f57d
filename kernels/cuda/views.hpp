// A batch of versions on the device, as the kernels take it: by value.
#pragma once

#include "kernels/backend.hpp"

namespace doric::gpu {

inline constexpr unsigned block_threads = 128;
inline constexpr std::uint32_t vacant = UINT32_MAX;

// Columns and failing tests are numbered through the whole batch, so that one launch covers them all.
struct VersionEntry {
  std::uint32_t first_start;  // `vacant` if each suspect has a column of its own
  std::uint32_t first_word;
  std::uint32_t first_kept;  // the place of its mask among the words, or `vacant`
  std::uint32_t first_column;
  std::uint32_t first_failing;
  std::uint32_t first_marked;
  std::uint32_t suspects;
  std::uint32_t width;
  std::uint32_t failing;
  std::uint32_t passing;
  std::uint32_t dropped;
  std::uint32_t marked;
  std::uint32_t parts;  // they follow the version's marks
  std::uint32_t cleared;
  std::uint32_t first_standing;
};

// A marked suspect and its column. For a part, that is its unit and its column; for a marked unit, it is that unit and
// the index of its first part.
struct Mark {
  std::uint32_t suspect;
  std::uint32_t column;
};

// First, whether a column begins a stretch, leads a group and leads a spectrum. After the scan, how many
// columns before it do: its places in the outputs. Four words make one aligned load.
struct alignas(16) Tally {
  std::uint32_t stretches;
  std::uint32_t groups;
  std::uint32_t spectra;
  std::uint32_t unused;

  DORIC_SHARED Tally operator+(const Tally& other) const {
    return {stretches + other.stretches, groups + other.groups, spectra + other.spectra, 0};
  }
};

struct BatchView {
  const VersionEntry* entries;
  const std::uint64_t* words;
  const std::uint32_t* starts;
  const Mark* marked;
  std::uint32_t width;
  std::uint32_t versions;
  std::uint32_t failing;

  // One element a column. `tallies` has one more, for the totals.
  std::uint32_t* version_of;
  Spectrum* counts;
  std::uint32_t* group_leader;
  std::uint32_t* spectrum_leader;
  Tally* tallies;

  // Hash tables of columns, with 2^slot_bits slots each, one after the other.
  std::uint32_t* slots;
  int slot_bits;

  Tally* version_starts;  // one a version, and the totals

  DORIC_SHARED Columns columns(std::uint32_t version) const {
    const VersionEntry& entry = entries[version];
    return {words + entry.first_word,
            entry.suspects,
            entry.failing,
            entry.passing,
            entry.width,
            entry.first_start == vacant ? nullptr : starts + entry.first_start,
            entry.first_kept == vacant ? nullptr : words + entry.first_kept,
            entry.dropped};
  }

  // The version that holds a column or a failing test, by the member that numbers them.
  DORIC_SHARED std::uint32_t find_version(std::uint32_t VersionEntry::* first, std::uint32_t index) const {
    std::uint32_t low = 0;
    for (std::uint32_t high = versions; high - low > 1;) {
      const std::uint32_t middle = low + (high - low) / 2;
      (entries[middle].*first <= index ? low : high) = middle;
    }
    return low;
  }
};

struct OutputView {
  FailingTest* failing_tests;
  GroupRange* stretches;
  Group* groups;
  Spectrum* spectra;
};

// Neighbouring suspects with one spectrum, from the end of the range before.
struct alignas(8) SpectrumRange {
  std::uint32_t end;
  std::uint32_t spectrum;
};

// This is a Mark with a spectrum in place of the column.
struct alignas(8) MarkedSpectrum {
  std::uint32_t suspect;
  std::uint32_t spectrum;
};

// All that formulas need of a version. Its spectra are numbered from 0.
struct CountedVersion {
  const Spectrum* spectra;
  const std::uint32_t* sizes;  // how many suspects have each spectrum
  const SpectrumRange* ranges;
  const MarkedSpectrum* marks;  // the parts follow them
  std::uint32_t spectrum_count;
  std::uint32_t range_count;
  std::uint32_t mark_count;
  std::uint32_t part_count;
  std::uint32_t failing;
  std::uint32_t passing;
  std::uint32_t first_spectrum;  // among those of the batch
  std::uint32_t first_standing;  // its first row of standings
};

// Where the listing of freshly counted versions puts the arrays of each CountedVersion.
struct ListingView {
  std::uint32_t* sizes;   // a place for each spectrum
  SpectrumRange* ranges;  // a place for each stretch
  MarkedSpectrum* marks;  // a place for each mark and part
};

// A batch as the formula kernels see it, whichever side counted it.
struct CountsView {
  CountedVersion* versions;
  std::uint32_t* version_of_spectrum;
  std::uint32_t version_count;
  std::uint32_t spectrum_count;
};

// Where a slice of the formula program begins. One more entry ends the last.
struct SliceEntry {
  std::uint32_t first_step;
  std::uint32_t first_constant;
  std::uint32_t first_formula;
};

struct ProgramView {
  const SliceEntry* slices;
  const Instruction* instructions;
  const double* constants;
  std::uint32_t registers;  // the most that a slice needs
  std::uint32_t threads;    // in a block, so that their registers fit its shared memory
  std::uint32_t formulas;
  double smoothing;
};

// The values of some slices' formulas, for all spectra of the batch.
struct ValueView {
  double* values;
  std::size_t formula_stride;
  std::size_t spectrum_stride;
  std::uint32_t first_slice;
  std::uint32_t slices;
  std::uint32_t first_formula;
  std::uint32_t formulas;

  DORIC_SHARED double& at(std::uint32_t formula, std::uint32_t spectrum) const {
    return values[(formula - first_formula) * formula_stride + spectrum * spectrum_stride];
  }
};

// Where standings go, and which are wanted.
struct StandingView {
  Standing* rows;  // each has all the program's formulas
  std::uint32_t formulas;
  bool in_column_order;
  bool stands_each;
};

#ifdef __CUDACC__
__device__ inline std::uint32_t thread_index() { return blockIdx.x * blockDim.x + threadIdx.x; }
#endif

}  // namespace doric::gpu
