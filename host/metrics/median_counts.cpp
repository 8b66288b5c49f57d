#include "host/metrics/median_counts.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace doric {
namespace {

constexpr std::size_t most_rows = 4096;     // a strip of them stays in the second-level cache
constexpr std::size_t first_capacity = 32;  // growing from 1, for each method and project, showed in profiles

unsigned bits_of_any(std::span<const simd::Code> codes) {
  simd::Code bits = 0;
  for (const simd::Code code : codes) bits |= code;
  return static_cast<unsigned>(bits);
}

}  // namespace

void MedianCounts::add(std::span<const double> efforts) {
  const auto codes = std::make_shared<Buffer<simd::Code>>(strips_ * width);
  Row row(codes, codes->data());
  if (strips_ > 0) std::fill_n(row.get() + (strips_ - 1) * width, width, 0);
  simd::write_codes(efforts, row.get());
  const unsigned bits = bits_of_any({row.get(), strips_ * width});
  bits_ |= bits;
  for (std::size_t first = 0; bits % 2 == 1 && first < strips_ * width; first += width)
    add_inexact(row.get(), first, efforts.data());
  rows_.push_back(std::move(row));
  if (rows_.size() >= most_rows) fold_rows();
}

void MedianCounts::add_inexact(const simd::Code* codes, std::size_t first, const double* efforts) {
  inexact_.resize(strips_ * width);
  std::uint32_t odd = 0;
  for (std::size_t index = 0; index < width; ++index) odd |= (codes[first + index] & 1U) << index;
  for (; odd != 0; odd &= odd - 1) {
    const std::size_t method = first + std::countr_zero(odd);
    Inexact& inexact = inexact_[method];
    if (inexact.counts.empty()) inexact.counts.reserve(first_capacity);
    inexact.counts.push_back({efforts[method], 1});
    inexact.compact_if_due();
  }
}

void MedianCounts::merge(const MedianCounts& other) {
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

void MedianCounts::fold_rows() {
  folded_.resize(strips_ * width);
  std::vector<std::uint32_t> versions(std::size_t{INT16_MAX} + 1);
  Strip strip(*this);
  for (std::size_t method = 0; method < folded_.size(); ++method) {
    if (method % width == 0) strip.move_to(method);
    std::vector<Count<simd::Code>> counts = std::exchange(folded_[method], {});
    const auto add = [&](simd::Code code, std::uint32_t more) {
      if (std::exchange(versions[code], versions[code] + more) == 0) folded_[method].push_back({code, 0});
    };
    for (const auto [code, more] : counts) add(code, more);
    for (const simd::Codes& row : strip.rows()) add(row[method % width], 1);
    for (auto& [code, count] : folded_[method]) count = std::exchange(versions[code], 0);
  }
  rows_.clear();
}

// Sorts, and joins equal efforts.
void MedianCounts::Inexact::compact_if_due() {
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
double MedianCounts::Inexact::select(simd::Code code, std::uint32_t place) const {
  std::vector<Count<double>> inside;
  std::ranges::copy_if(counts, std::back_inserter(inside), [&](const Count<double>& count) {
    return 2 * count.value > code - 1 && (2 * count.value < code + 1 || code == INT16_MAX);
  });
  std::ranges::sort(inside, {}, &Count<double>::value);
  auto count = inside.begin();
  for (; count->versions <= place; ++count) place -= count->versions;
  return count->value;
}

void MedianCounts::Strip::move_to(std::size_t first) {
  first_ = first;
  const std::size_t rows = counts_.rows_.size();
  const std::size_t strip = first / width;
  rows_ = std::span(copies_).subspan(strip % at_once * rows, rows);
  if (strip % at_once != 0) return;
  const std::size_t strips = std::min(at_once, counts_.strips_ - strip);
  for (std::size_t row = 0; row < rows; ++row) {
    const simd::Code* const codes = counts_.rows_[row].get() + first;
    const simd::Code* const later = counts_.rows_[std::min(row + 4, rows - 1)].get() + first;
    for (std::size_t index = 0; index < strips; ++index) {
      __builtin_prefetch(later + index * width);
      std::memcpy(copies_[index * rows + row].data(), codes + index * width, sizeof(simd::Codes));
    }
  }
}

auto MedianCounts::Strip::folded() const -> std::span<const std::vector<Count<simd::Code>>> {
  return counts_.folded_.empty() ? counts_.folded_ : std::span(counts_.folded_).subspan(first_, width);
}

auto MedianCounts::Strip::add_folded(const simd::Codes& in_rows, const simd::Codes& limits) const
    -> ByMethod<std::uint32_t> {
  ByMethod<std::uint32_t> counts;
  std::ranges::copy(in_rows, counts.begin());
  for (std::size_t method = 0; method < folded().size(); ++method) {
    std::uint32_t sum = 0;
    for (const auto [code, versions] : folded()[method]) sum += code < limits[method] ? versions : 0;
    counts[method] += sum;
  }
  return counts;
}

auto MedianCounts::Strip::count_below(const simd::Codes& limits) const -> ByMethod<std::uint32_t> {
  return add_folded(simd::count_below(rows_, limits), limits);
}

simd::Codes MedianCounts::Strip::highest_below(const simd::Codes& limits) const {
  simd::Codes highest = simd::highest_below(rows_, limits);
  for (std::size_t method = 0; method < folded().size(); ++method) {
    for (const Count<simd::Code> count : folded()[method]) {
      if (count.value < limits[method]) highest[method] = std::max(highest[method], count.value);
    }
  }
  return highest;
}

// Finds each method's code bit by bit: the largest that has no more than `place` versions below it.
simd::Codes MedianCounts::Strip::codes_at(std::uint32_t place) const {
  simd::Codes codes{};
  // A few very large efforts set the high bits, which are seldom needed.
  constexpr simd::Code usual = 512;
  simd::Codes limits;
  limits.fill(usual);
  const bool all_usual = counts_.bits_ >= 2 * usual && std::ranges::min(count_below(limits)) > place;
  for (unsigned rest = all_usual ? counts_.bits_ % usual : counts_.bits_; rest != 0; rest -= std::bit_floor(rest)) {
    const auto bit = static_cast<simd::Code>(std::bit_floor(rest));
    for (simd::Code& code : codes) code += bit;
    const ByMethod<std::uint32_t> below = count_below(codes);
    for (std::size_t method = 0; method < width; ++method) codes[method] -= below[method] > place ? bit : 0;
  }
  return codes;
}

// The codes are those at this place, from 0, in rising order.
auto MedianCounts::Strip::efforts_of(const simd::Codes& codes, std::uint32_t place) const -> ByMethod<double> {
  ByMethod<double> efforts;
  for (std::size_t method = 0; method < width; ++method) efforts[method] = codes[method] / 2.0;
  if (bits_of_any(codes) % 2 == 0) return efforts;
  const ByMethod<std::uint32_t> below = count_below(codes);
  for (std::size_t method = 0; method < width; ++method) {
    if (codes[method] % 2 == 1)
      efforts[method] = counts_.inexact_[first_ + method].select(codes[method], place - below[method]);
  }
  return efforts;
}

auto MedianCounts::Strip::medians(std::size_t versions) const -> ByMethod<double> {
  const auto middle = static_cast<std::uint32_t>(versions / 2);
  simd::Codes codes = codes_at(middle);
  ByMethod<double> medians = efforts_of(codes, middle);
  if (versions % 2 == 1) return medians;
  const ByMethod<std::uint32_t> below = count_below(codes);
  const simd::Codes before = highest_below(codes);
  for (std::size_t method = 0; method < width; ++method)
    codes[method] = below[method] == middle ? before[method] : codes[method];
  const ByMethod<double> lower = efforts_of(codes, middle - 1);
  for (std::size_t method = 0; method < width; ++method) medians[method] = (lower[method] + medians[method]) / 2;
  return medians;
}

}  // namespace doric
