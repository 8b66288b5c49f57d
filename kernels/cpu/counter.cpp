#include "kernels/cpu/counter.hpp"

#include "kernels/bit_matrix.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {

void Counter::count(const Columns& columns, Counts& out) {
  out.base = weights_.base();
  find_groups(columns, out);
  find_spectra(columns, out);
  find_likelihoods(columns, out);
}

void Counter::hash_stretches(Columns columns, std::span<const Stretch> stretches) {
  hashes_.resize(stretches.size());
  std::uint64_t* const hashes = hashes_.data();
  for (std::size_t index = 0; index < stretches.size(); ++index) hashes[index] = runs_[stretches[index].begin] << 40;
  for (std::size_t plane = 0; plane < columns.failing_planes(); ++plane) {
    const std::uint64_t mask = columns.failing_mask(plane);
    for (std::size_t index = 0; index < stretches.size(); ++index)
      hashes[index] = hash_step(hashes[index], columns.word(plane, stretches[index].begin) & mask);
  }
}

// A stretch begins at a column until it has its group, and then at a suspect.
void Counter::find_groups(const Columns columns, Counts& out) {
  runs_.resize(columns.width);
  ends_.resize(words_for(columns.width));
  simd::count_columns(columns, runs_.data(), ends_.data());
  out.stretches.resize(1 + simd::count_common(ends_, ends_));
  Stretch* next = out.stretches.data();
  next->begin = 0;
  for_each_bit(ends_, [&](std::uint32_t last) { (++next)->begin = last + 1; });

  hash_stretches(columns, out.stretches);
  sizes_.assign(out.stretches.size(), 0);
  members_.resize(out.stretches.size());
  numbering_.reset(2 * out.stretches.size());
  const std::uint64_t* const last_plane = columns.words + (columns.failing_planes() - 1) * columns.width;
  const std::uint64_t last_mask = columns.failing_mask(columns.failing_planes() - 1);
  for (std::size_t index = 0; index < out.stretches.size(); ++index) {
    const std::uint32_t begin = members_[numbering_.count()] = out.stretches[index].begin;
    const std::uint32_t group = numbering_.number_kept(hashes_[index], [&](std::uint32_t known) {
      const std::uint32_t member = members_[known];
      std::uint64_t changes = (runs_[member] ^ runs_[begin]) | ((last_plane[member] ^ last_plane[begin]) & last_mask);
      for (const std::uint64_t* plane = columns.words; plane != last_plane; plane += columns.width)
        changes |= plane[member] ^ plane[begin];
      return changes == 0;
    });
    const std::uint32_t end = index + 1 < out.stretches.size() ? out.stretches[index + 1].begin : columns.width;
    out.stretches[index] = {columns.first_suspect(begin), group};
    sizes_[group] += columns.first_suspect(end) - columns.first_suspect(begin);
  }
  members_.resize(numbering_.count());
}

void Counter::find_spectra(const Columns& columns, Counts& out) {
  pattern_sizes_.resize(members_.size());
  simd::count_patterns(columns, members_, pattern_sizes_.data());
  out.groups.resize(members_.size());
  out.spectra.resize(members_.size());
  numbering_.reset(2 * members_.size());
  for (std::size_t group = 0; group < members_.size(); ++group) {
    const std::uint32_t ef = pattern_sizes_[group];
    const std::uint32_t ep = runs(members_[group]) - ef;
    out.spectra[numbering_.count()] = {ef, ep};
    out.groups[group].member = members_[group];
    out.groups[group].spectrum = numbering_.number_kept(
        hash_step(std::uint64_t{ef} << 32, ep),
        [&](std::uint32_t known) { return out.spectra[known].ef == ef && out.spectra[known].ep == ep; });
  }
  out.spectra.resize(numbering_.count());
}

void Counter::find_likelihoods(const Columns& columns, Counts& out) {
  out.failing_tests.resize(columns.failing);
  busy_.resize(members_.size());
  for (std::size_t plane = 0; plane < columns.failing_planes(); ++plane) {
    const auto tests =
        std::span(out.failing_tests).subspan(plane * 64, std::min<std::size_t>(64, columns.failing - plane * 64));
    const std::uint64_t* const words = columns.words + plane * columns.width;
    const std::uint64_t mask = columns.failing_mask(plane);
    simd::SizedPattern* busy = busy_.data();
    for (std::size_t group = 0, count = members_.size(); group < count; ++group) {
      const std::uint64_t pattern = words[members_[group]] & mask;
      *busy = {pattern, sizes_[group]};
      busy += pattern != 0 ? 1 : 0;
    }
    simd::count_rho({busy_.data(), busy}, tests);
    for (FailingTest& test : tests) weights_.weigh(test, test.rho);
  }
  sums_.add_up(columns, out.groups, out.failing_tests);
  for (std::size_t index = 0; Group & group : out.groups) group.likelihoods = sums_.of(index++, runs(group.member));
}

}  // namespace doric
