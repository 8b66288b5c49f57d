#include "host/eval/effort_counts.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace doric {
namespace {

constexpr std::size_t most_rows = 4096;     // they stay in the second-level cache
constexpr std::size_t first_capacity = 32;  // growing from 1, for each method and project, showed in profiles

}  // namespace

void EffortCounts::add(const simd::Codes& codes, const double* efforts) {
  if (rows_.empty()) rows_.reserve(first_capacity);
  rows_.push_back(codes);
  if (rows_.size() >= most_rows) fold_rows();
  simd::Code bits = 0;
  for (const simd::Code code : codes) bits |= code;
  bits_ |= bits;
  if (bits % 2 == 0) return;
  inexact_.resize(width);
  std::uint32_t odd = 0;
  for (std::size_t method = 0; method < width; ++method) odd |= (codes[method] & 1U) << method;
  for (; odd != 0; odd &= odd - 1) {
    Inexact& inexact = inexact_[std::countr_zero(odd)];
    if (inexact.counts.empty()) inexact.counts.reserve(first_capacity);
    inexact.counts.push_back({efforts[std::countr_zero(odd)], 1});
    inexact.compact_if_due();
  }
}

void EffortCounts::merge(const EffortCounts& other) {
  const auto append = [](auto& all, const auto& more) { all.insert(all.end(), more.begin(), more.end()); };
  bits_ |= other.bits_;
  append(rows_, other.rows_);
  folded_.resize(std::max(folded_.size(), other.folded_.size()));
  for (std::size_t method = 0; method < other.folded_.size(); ++method) append(folded_[method], other.folded_[method]);
  if (rows_.size() >= most_rows || !other.folded_.empty()) fold_rows();
  inexact_.resize(std::max(inexact_.size(), other.inexact_.size()));
  for (std::size_t method = 0; method < other.inexact_.size(); ++method) {
    append(inexact_[method].counts, other.inexact_[method].counts);
    inexact_[method].compact_if_due();
  }
}

void EffortCounts::fold_rows() {
  folded_.resize(width);
  std::vector<std::uint32_t> versions(std::size_t{INT16_MAX} + 1);
  for (std::size_t method = 0; method < width; ++method) {
    std::vector<Count<simd::Code>> counts = std::exchange(folded_[method], {});
    const auto add = [&](simd::Code code, std::uint32_t more) {
      if (std::exchange(versions[code], versions[code] + more) == 0) folded_[method].push_back({code, 0});
    };
    for (const auto [code, more] : counts) add(code, more);
    for (const simd::Codes& row : rows_) add(row[method], 1);
    for (auto& [code, count] : folded_[method]) count = std::exchange(versions[code], 0);
  }
  rows_.clear();
}

// Sorts, and joins equal efforts.
void EffortCounts::Inexact::compact_if_due() {
  if (counts.size() < compact_at) return;
  std::ranges::sort(counts, {}, &Count<double>::value);
  std::size_t kept = 0;
  for (const Count<double> count : counts) {
    if (kept > 0 && counts[kept - 1].value == count.value) {
      counts[kept - 1].versions += count.versions;
    } else {
      counts[kept++] = count;
    }
  }
  counts.resize(kept);
  compact_at = std::max(compact_at, 2 * kept);
}

// The place is among the efforts with this code.
double EffortCounts::Inexact::select(simd::Code code, std::uint32_t place) const {
  std::vector<Count<double>> inside;
  std::ranges::copy_if(counts, std::back_inserter(inside), [&](const Count<double>& count) {
    return 2 * count.value > code - 1 && (2 * count.value < code + 1 || code == INT16_MAX);
  });
  std::ranges::sort(inside, {}, &Count<double>::value);
  auto count = inside.begin();
  for (; count->versions <= place; ++count) place -= count->versions;
  return count->value;
}

EffortCounts::ByMethod<std::uint32_t> EffortCounts::count_below(const simd::Codes& limits) const {
  ByMethod<std::uint32_t> counts;
  std::ranges::copy(simd::count_below(rows_, limits), counts.begin());
  for (std::size_t method = 0; method < folded_.size(); ++method) {
    std::uint32_t sum = 0;
    for (const auto [code, versions] : folded_[method]) sum += code < limits[method] ? versions : 0;
    counts[method] += sum;
  }
  return counts;
}

EffortCounts::ByMethod<std::uint32_t> EffortCounts::count_within(std::size_t effort) const {
  simd::Codes limits;
  limits.fill(static_cast<simd::Code>(2 * effort + 1));
  return count_below(limits);
}

// Finds each method's code bit by bit: the largest that has no more than `place` versions below it.
EffortCounts::ByMethod<double> EffortCounts::effort_at(std::uint32_t place) const {
  simd::Codes codes{};
  for (unsigned rest = bits_; rest != 0; rest -= std::bit_floor(rest)) {
    const auto bit = static_cast<simd::Code>(std::bit_floor(rest));
    for (simd::Code& code : codes) code += bit;
    const ByMethod<std::uint32_t> below = count_below(codes);
    for (std::size_t method = 0; method < width; ++method) codes[method] -= below[method] > place ? bit : 0;
  }
  ByMethod<double> efforts;
  for (std::size_t method = 0; method < width; ++method) efforts[method] = codes[method] / 2.0;
  if (inexact_.empty()) return efforts;
  const ByMethod<std::uint32_t> below = count_below(codes);
  for (std::size_t method = 0; method < width; ++method) {
    if (codes[method] % 2 == 1) efforts[method] = inexact_[method].select(codes[method], place - below[method]);
  }
  return efforts;
}

}  // namespace doric
