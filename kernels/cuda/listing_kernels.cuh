// Kernels that fill in the CountsView of a batch, which is all that the formula kernels read. Each has a block for each
// version.
#pragma once

#include "kernels/cuda/views.hpp"

namespace doric::gpu {

// This kernel is for versions that the device has just counted.
static __global__ void __launch_bounds__(block_threads)
    list_fresh_counts(BatchView batch, OutputView out, ListingView listing, CountsView counts) {
  const std::uint32_t version = blockIdx.x;
  const VersionEntry entry = batch.entries[version];
  const Tally start = batch.version_starts[version];
  const Tally end = batch.version_starts[version + 1];
  const auto spectrum_in = [&](std::uint32_t stretch) {
    return out.groups[start.groups + out.stretches[stretch].group].spectrum;
  };
  for (std::uint32_t index = start.spectra + threadIdx.x; index < end.spectra; index += block_threads) {
    counts.version_of_spectrum[index] = version;
    listing.sizes[index] = 0;
  }
  __syncthreads();
  for (std::uint32_t index = start.stretches + threadIdx.x; index < end.stretches; index += block_threads) {
    const SpectrumRange range{index + 1 < end.stretches ? out.stretches[index + 1].begin : entry.suspects,
                              spectrum_in(index)};
    listing.ranges[index] = range;
    atomicAdd(listing.sizes + start.spectra + range.spectrum, range.end - out.stretches[index].begin);
  }
  for (std::uint32_t index = threadIdx.x; index < entry.marked + entry.parts; index += block_threads) {
    const Mark mark = batch.marked[entry.first_marked + index];
    const bool is_unit = entry.parts > 0 && index < entry.marked;
    listing.marks[entry.first_marked + index] = {
        mark.suspect,
        is_unit ? mark.column : spectrum_in(batch.tallies[entry.first_column + mark.column + 1].stretches - 1)};
  }
  if (threadIdx.x != 0) return;
  counts.versions[version] = {.spectra = out.spectra + start.spectra,
                              .sizes = listing.sizes + start.spectra,
                              .ranges = listing.ranges + start.stretches,
                              .marks = listing.marks + entry.first_marked,
                              .spectrum_count = end.spectra - start.spectra,
                              .range_count = end.stretches - start.stretches,
                              .mark_count = entry.marked,
                              .part_count = entry.parts,
                              .failing = entry.failing,
                              .passing = entry.passing,
                              .first_spectrum = start.spectra,
                              .first_standing = entry.first_standing};
}

// This kernel is for versions that the host has counted.
static __global__ void __launch_bounds__(block_threads)
    list_sent_counts(const CountedVersion* sent, CountsView counts) {
  const CountedVersion version = sent[blockIdx.x];
  for (std::uint32_t index = threadIdx.x; index < version.spectrum_count; index += block_threads)
    counts.version_of_spectrum[version.first_spectrum + index] = blockIdx.x;
  if (threadIdx.x == 0) counts.versions[blockIdx.x] = version;
}

}  // namespace doric::gpu
