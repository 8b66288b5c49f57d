#include "host/eval/tally.hpp"

#include <algorithm>

namespace doric {
namespace {

constexpr std::int32_t last_row = 160;
constexpr std::size_t first_capacity = 32;  // growing from 1, for each method and project, showed in profiles

}  // namespace

EffortTally::EffortTally(std::size_t methods)
    : methods_(methods),
      efforts_(methods),
      exams_(methods),
      reciprocals_(methods),
      ceilings_(n_score_count * methods),
      others_(methods),
      rows_(methods),
      unusual_(methods) {}

void EffortTally::make_room(std::size_t counts) {
  if (counts > ceilings_.size()) ceilings_.resize(counts);
}

void EffortTally::add(std::span<const double> efforts, std::uint32_t units) {
  ++versions_;
  const double unit_share = 1.0 / units;
  const std::size_t methods = methods_;
  std::int32_t bound = 0;
#pragma omp simd reduction(| : bound)
  for (std::size_t method = 0; method < methods; ++method) {
    const double effort = efforts[method];
    efforts_[method] += effort;
    exams_[method] += (effort + 1) * unit_share;
    reciprocals_[method] += 1 / (effort + 1);
    // Twice the row, less 1 if the row alone does not tell the effort.
    const double capped = std::min(effort, last_row - 0.5);
    const double whole = static_cast<std::int32_t>(capped);
    rows_[method] = static_cast<std::int32_t>(2 * whole + (whole < capped ? 1.0 : 0.0));
    bound |= rows_[method];
  }
  make_room(static_cast<std::size_t>(std::min((bound + 1) / 2, last_row) + 1) * methods);
  std::size_t unusual = 0;
  for (std::uint32_t method = 0; method < methods; ++method) {
    const auto doubled = static_cast<std::size_t>(rows_[method]);
    ++ceilings_[(doubled + 1) / 2 * methods + method];
    unusual_[unusual] = method;
    unusual += doubled % 2;
  }
  for (const std::uint32_t method : std::span(unusual_).first(unusual)) {
    Others& others = others_[method];
    if (others.counts.empty()) others.counts.reserve(first_capacity);
    others.counts.push_back({efforts[method], 1});
    others.least = std::min(others.least, efforts[method]);
    if (others.counts.size() >= others.compact_at) compact(others);
  }
}

void EffortTally::merge(const EffortTally& other) {
  versions_ += other.versions_;
  for (std::size_t method = 0; method < methods_; ++method) {
    efforts_[method] += other.efforts_[method];
    exams_[method] += other.exams_[method];
    reciprocals_[method] += other.reciprocals_[method];
    Others& others = others_[method];
    const Others& more = other.others_[method];
    others.counts.insert(others.counts.end(), more.counts.begin(), more.counts.end());
    others.least = std::min(others.least, more.least);
    if (others.counts.size() >= others.compact_at) compact(others);
  }
  make_room(other.ceilings_.size());
  std::ranges::transform(ceilings_, other.ceilings_, ceilings_.begin(), std::plus{});
}

// Sorts, and joins equal efforts.
void EffortTally::compact(Others& others) {
  std::vector<Count>& counts = others.counts;
  std::ranges::sort(counts, {}, &Count::effort);
  std::size_t kept = 0;
  for (const Count count : counts) {
    if (kept > 0 && counts[kept - 1].effort == count.effort) {
      counts[kept - 1].versions += count.versions;
    } else {
      counts[kept++] = count;
    }
  }
  counts.resize(kept);
  others.compact_at = std::max(others.compact_at, 2 * kept);
}

// Each method's effort at this place, from 0, in rising order.
std::vector<double> EffortTally::order_statistics(std::uint32_t place) {
  const std::size_t methods = methods_;
  std::vector<std::uint32_t> rows(methods);
  std::vector<std::uint32_t> before(methods);
  const std::uint32_t* counts = ceilings_.data();
  for (std::uint32_t row = 0; row < ceilings_.size() / methods; ++row, counts += methods) {
#pragma omp simd
    for (std::size_t method = 0; method < methods; ++method) {
      const std::uint32_t beyond =
          (rows[method] == row ? 1U : 0U) & (before[method] + counts[method] <= place ? 1U : 0U);
      rows[method] += beyond;
      before[method] += counts[method] & (0 - beyond);
    }
  }
  std::vector<double> efforts(methods);
  for (std::size_t method = 0; method < methods; ++method)
    efforts[method] = effort_in_row(method, rows[method], place - before[method]);
  return efforts;
}

double EffortTally::effort_in_row(std::size_t method, std::size_t row, std::uint64_t place) {
  const auto ceiling = static_cast<double>(row);
  if (row < last_row && others_[method].least > ceiling) return ceiling;
  // Within a row, the fractional efforts come before the whole one.
  const auto in_row = [&](const Count& count) {
    return count.effort > ceiling - 1 && (row == last_row || count.effort < ceiling);
  };
  std::vector<Count>& counts = others_[method].counts;
  std::span<Count> inside(counts.begin(), std::partition(counts.begin(), counts.end(), in_row));
  while (!inside.empty()) {
    const std::size_t half = inside.size() / 2;
    std::ranges::nth_element(inside, inside.begin() + static_cast<std::ptrdiff_t>(half), {}, &Count::effort);
    std::uint64_t before = 0;
    for (const Count& count : inside.first(half)) before += count.versions;
    if (place < before) {
      inside = inside.first(half);
      continue;
    }
    if (place - before < inside[half].versions) return inside[half].effort;
    place -= before + inside[half].versions;
    inside = inside.subspan(half + 1);
  }
  return ceiling;
}

std::vector<Figures> EffortTally::figures() {
  const auto count = static_cast<double>(versions_);
  const auto middle = static_cast<std::uint32_t>(versions_ / 2);
  const std::vector<double> upper = order_statistics(middle);
  const std::vector<double> lower = versions_ % 2 == 1 ? upper : order_statistics(middle - 1);
  std::vector<Figures> all(methods_);
  for (std::size_t method = 0; method < methods_; ++method) {
    all[method] = {efforts_[method] / count, (lower[method] + upper[method]) / 2, exams_[method] / count,
                   reciprocals_[method] / count};
    std::uint64_t within = 0;
    for (std::size_t n = 0; n < n_score_count; ++n) {
      within += ceilings_[n * methods_ + method];
      all[method].n_scores[n] = 100 * static_cast<double>(within) / count;
    }
  }
  return all;
}

}  // namespace doric
