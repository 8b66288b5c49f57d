#include "kernels/cpu/counter.hpp"

#include <numeric>
#include <ranges>
#include <utility>

#include "kernels/bit_matrix.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {
namespace {

constexpr auto keys_suffice = [](std::uint32_t /*a*/, std::uint32_t /*b*/) { return true; };

}  // namespace

void Counter::count(const Columns& columns, Counts& out) {
  out.base = weights_.base();
  find_heads(columns);
  make_keys(columns);
  find_groups(columns, out);
  find_spectra(columns, out);
  find_likelihoods(columns, out);
}

void Counter::find_heads(const Columns& columns) {
  grow(runs_, columns.width, 0);
  simd::count_runs(columns, runs_.data());
  // Neighbours that could not share a column seldom share a group.
  if (columns.starts != nullptr) {
    grow(heads_, columns.width, 0);
    return std::iota(heads_.begin(), heads_.end(), 0);
  }
  grow(ends_, words_for(columns.width), 0);
  simd::find_stretch_ends(columns, runs_.data(), ends_.data());
  grow(heads_, 1 + simd::count_common(ends_, ends_), 0);
  heads_[0] = 0;
  for_each_bit(ends_, [next = heads_.data()](std::uint32_t last) mutable { *++next = last + 1; });
}

void Counter::make_keys(const Columns columns) {
  grow(keys_, heads_.size(), 0);
  const std::uint64_t first_mask = columns.failing_mask(0);
  std::ranges::transform(heads_, keys_.begin(), [&, runs = runs_.data()](std::uint32_t head) {
    return runs[head] << exact_key_tests ^ (columns.words[head] & first_mask);
  });
  for (std::size_t plane = 1; plane < columns.failing_planes(); ++plane) {
    for (std::size_t index = 0; index < keys_.size(); ++index)
      keys_[index] = hash_step(keys_[index], 0) ^ columns.pattern(plane, heads_[index]);
  }
}

void Counter::find_groups(const Columns columns, Counts& out) {
  grow(numbers_, heads_.size(), 0);
  grow(members_, heads_.size(), 0);
  const auto same_group = [&](std::uint32_t a, std::uint32_t b) {
    return runs_[heads_[a]] == runs_[heads_[b]] && columns.same_pattern(heads_[a], heads_[b]);
  };
  columns.failing <= exact_key_tests ? numbering_.number_all(keys_, keys_suffice, numbers_.data(), members_.data())
                                     : numbering_.number_all(keys_, same_group, numbers_.data(), members_.data());
  members_.resize(numbering_.count());
  for (std::uint32_t& member : members_) member = heads_[member];

  out.stretches.resize(heads_.size());
  GroupRange* next = out.stretches.data();
  std::uint32_t before = UINT32_MAX;
  for (std::size_t index = 0; const std::uint32_t group : numbers_) {
    *next = {columns.first_suspect(heads_[index++]), group};
    next += std::exchange(before, group) != group ? 1 : 0;
  }
  out.stretches.resize(static_cast<std::size_t>(next - out.stretches.data()));
  sizes_.assign(members_.size(), 0);
  for (std::uint32_t end = columns.suspects; const GroupRange stretch : std::views::reverse(out.stretches))
    sizes_[stretch.group] += std::exchange(end, stretch.begin) - stretch.begin;
}

void Counter::find_spectra(const Columns& columns, Counts& out) {
  const std::size_t groups = members_.size();
  grow(pattern_sizes_, groups, 0);
  simd::count_patterns(columns, members_, pattern_sizes_.data());
  keys_.resize(groups);
  for (std::size_t group = 0; group < groups; ++group)
    keys_[group] = runs_[members_[group]] << 32 | pattern_sizes_[group];
  grow(firsts_, groups, 0);
  numbering_.number_all(keys_, keys_suffice, numbers_.data(), firsts_.data());
  out.groups.resize(groups);
  for (std::size_t group = 0; group < groups; ++group) {
    out.groups[group].member = members_[group];
    out.groups[group].spectrum = numbers_[group];
  }
  out.spectra.resize(numbering_.count());
  std::transform(firsts_.data(), firsts_.data() + out.spectra.size(), out.spectra.begin(), [&](std::uint32_t group) {
    return Spectrum{pattern_sizes_[group], runs(members_[group]) - pattern_sizes_[group]};
  });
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
