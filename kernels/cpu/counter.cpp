#include "kernels/cpu/counter.hpp"

#include "kernels/bit_matrix.hpp"
#include "kernels/cpu/pattern_loops.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {

void Counter::count(const Columns& columns, double base, Counts& out) {
  out.base = base;
  find_groups(columns, out);
  find_spectra(columns, out);
  find_likelihoods(columns, out);
}

void Counter::find_groups(const Columns& columns, Counts& out) {
  runs_.resize(columns.suspects);
  starts_.resize(words_for(columns.suspects));
  simd::count_columns(columns, runs_.data(), starts_.data());
  out.stretches.resize(simd::count_common(starts_, starts_));
  Stretch* next = out.stretches.data();
  for_each_bit(starts_, [&](std::uint32_t begin) { next++->begin = begin; });

  out.groups.clear();
  sizes_.assign(simd::padded_groups(out.stretches.size()), 0);
  numbering_.reset(out.stretches.size());
  for (std::size_t index = 0; index < out.stretches.size(); ++index) {
    const std::uint32_t begin = out.stretches[index].begin;
    const std::uint32_t group = numbering_.number(hash_pattern(columns, begin, runs_[begin]), [&](std::uint32_t known) {
      const std::uint32_t member = out.groups[known].member;
      return runs_[member] == runs_[begin] && columns.same_pattern(member, begin);
    });
    if (group == out.groups.size()) out.groups.emplace_back().member = begin;
    out.stretches[index].group = group;
    sizes_[group] += (index + 1 < out.stretches.size() ? out.stretches[index + 1].begin : columns.suspects) - begin;
  }
}

void Counter::find_spectra(const Columns& columns, Counts& out) {
  out.spectra.clear();
  numbering_.reset(out.groups.size());
  for (Group& group : out.groups) {
    const std::uint32_t ef = simd::pattern_size(columns, group.member);
    const std::uint32_t ep = runs(group) - ef;
    group.spectrum = numbering_.number(hash_step(std::uint64_t{ef} << 32, ep), [&](std::uint32_t known) {
      return out.spectra[known].ef == ef && out.spectra[known].ep == ep;
    });
    if (group.spectrum == out.spectra.size()) out.spectra.push_back({ef, ep});
  }
}

void Counter::find_likelihoods(const Columns& columns, Counts& out) {
  const std::size_t width = simd::padded_groups(out.groups.size());
  for (std::uint64_t& size : std::span(sizes_).first(width)) size |= size << 32;
  out.failing_tests.resize(columns.failing);
  patterns_.assign(width, 0);
  causes_.assign(width, 0);
  innocences_.assign(width, 1);
  bool is_plain = true;
  for (std::size_t plane = 0; plane < columns.failing_planes(); ++plane) {
    const auto tests =
        std::span(out.failing_tests).subspan(plane * 64, std::min<std::size_t>(64, columns.failing - plane * 64));
    for (std::size_t group = 0; group < out.groups.size(); ++group)
      patterns_[group] = columns.pattern(plane, out.groups[group].member);
    simd::count_rho(patterns_.data(), sizes_.data(), width, tests);
    for (FailingTest& test : tests) {
      test = weigh_failing_test(test.rho, out.base);
      is_plain = is_plain && (test.rho == 0 || test.sole_cause.exponent > -950);
    }
    if (is_plain) simd::add_likelihoods(patterns_.data(), width, tests, causes_.data(), innocences_.data());
  }
  // Where nothing came near underflow, plain doubles have the very bits of the wide sums.
  for (std::size_t index = 0; index < out.groups.size(); ++index) {
    Group& group = out.groups[index];
    group.likelihoods = is_plain && innocences_[index] > 0x1p-950
                            ? Likelihoods{widen(causes_[index] / runs(group)), widen(innocences_[index])}
                            : sum_likelihoods(columns, group.member, runs(group), out.failing_tests.data());
  }
}

}  // namespace doric
