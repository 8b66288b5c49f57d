// Kernels that find the distinct groups and spectra, and sum the likelihoods of each group.
#pragma once

#include "kernels/cuda/views.hpp"

namespace doric::gpu {

// Equal columns race for one slot, and all get the winner. Which one wins changes no score. Hashing, unlike
// sorting, takes one launch whatever the size of the batch.
template <class IsSame>
__device__ std::uint32_t elect(std::uint32_t* slots, int bits, std::uint64_t hash, std::uint32_t candidate,
                               IsSame is_same) {
  for (auto slot = static_cast<std::uint32_t>(hash >> (64 - bits));; slot = (slot + 1) & ((1U << bits) - 1)) {
    const std::uint32_t holder = atomicCAS(slots + slot, vacant, candidate);
    if (holder == vacant) return candidate;
    if (is_same(holder)) return holder;
  }
}

// A thread a column, and one for the totals.
static __global__ void __launch_bounds__(block_threads) elect_leaders(BatchView batch) {
  const std::uint32_t index = thread_index();
  if (index == batch.width) batch.tallies[index] = {};
  if (index >= batch.width) return;
  const std::uint32_t version = batch.version_of[index];
  const std::uint32_t first = batch.entries[version].first_column;
  const Columns columns = batch.columns(version);
  const Spectrum counts = batch.counts[index];
  const auto same_spectrum = [&](std::uint32_t other) {
    return batch.version_of[other] == version && batch.counts[other].ef == counts.ef &&
           batch.counts[other].ep == counts.ep;
  };
  const auto same_group = [&](std::uint32_t other) {
    return same_spectrum(other) && columns.same_pattern(other - first, index - first);
  };

  Tally tally{};
  if (index == first || !same_group(index - 1)) {
    const std::uint64_t group_hash = hash_step(hash_pattern(columns, index - first, counts.ep), version);
    const std::uint32_t leader = elect(batch.slots, batch.slot_bits, group_hash, index, same_group);
    batch.group_leader[index] = leader;
    tally.stretches = 1;
    tally.groups = leader == index ? 1 : 0;
  }
  if (tally.groups != 0) {
    const std::uint64_t hash = hash_step(hash_step(std::uint64_t{counts.ef} << 32, counts.ep), version);
    const std::uint32_t leader =
        elect(batch.slots + (std::size_t{1} << batch.slot_bits), batch.slot_bits, hash, index, same_spectrum);
    batch.spectrum_leader[index] = leader;
    tally.spectra = leader == index ? 1 : 0;
  }
  batch.tallies[index] = tally;
}

// A thread a version, and one for the totals, after the scan of the tallies.
static __global__ void __launch_bounds__(block_threads) find_version_starts(BatchView batch) {
  const std::uint32_t version = thread_index();
  if (version > batch.versions) return;
  batch.version_starts[version] =
      batch.tallies[version < batch.versions ? batch.entries[version].first_column : batch.width];
}

// A thread a column. Without the 1, ptxas spills to save registers on some architectures.
static __global__ void __launch_bounds__(block_threads, 1) write_groups(BatchView batch, OutputView out) {
  const std::uint32_t index = thread_index();
  if (index >= batch.width) return;
  const Tally place = batch.tallies[index];
  if (batch.tallies[index + 1].stretches == place.stretches) return;

  const std::uint32_t version = batch.version_of[index];
  const VersionEntry entry = batch.entries[version];
  const Tally start = batch.tallies[entry.first_column];
  const std::uint32_t column = index - entry.first_column;
  const Columns columns = batch.columns(version);
  out.stretches[place.stretches] = {columns.first_suspect(column),
                                    batch.tallies[batch.group_leader[index]].groups - start.groups};
  if (batch.group_leader[index] != index) return;

  const Spectrum counts = batch.counts[index];
  out.groups[place.groups] = {
      sum_likelihoods(columns, column, counts.ef + counts.ep, out.failing_tests + entry.first_failing), column,
      batch.tallies[batch.spectrum_leader[index]].spectra - start.spectra};
  if (batch.spectrum_leader[index] != index) return;

  out.spectra[place.spectra] = counts;
}

}  // namespace doric::gpu
