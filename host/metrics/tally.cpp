#include "host/metrics/tally.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "kernels/columns.hpp"

namespace doric {
namespace {

constexpr std::array single_sums{&Sums::effort,    &Sums::exam,      &Sums::reciprocal_rank,  &Sums::ranked,
                                 &Sums::with_exam, &Sums::mean_rank, &Sums::average_precision};

void add_certain_effort(double effort, Sums& sums) {
  sums.reciprocal_rank += 1 / (effort + 1);
  // This has no branch, since efforts cannot be predicted.
  constexpr double last = n_score_count - 1;
  const double capped = std::min(effort, last);
  const auto whole = static_cast<int>(capped);
  sums.found_at[whole + static_cast<int>(whole < capped)] += static_cast<double>(effort <= last);
}

void add_chances(const RandomTie& tie, double cut, std::array<double, n_score_count>& found_at) {
  tie.for_each_rank(std::min<double>(cut, n_score_count),
                    [&](double rank, double chance) { found_at[static_cast<std::size_t>(rank) - 1] += chance; });
}

}  // namespace

Sums& Sums::operator+=(const Sums& other) {
  for (const auto sum : single_sums) this->*sum += other.*sum;
  std::ranges::transform(found_at, other.found_at, found_at.begin(), std::plus{});
  return *this;
}

Sums& Sums::operator/=(double divisor) {
  for (const auto sum : single_sums) this->*sum /= divisor;
  for (double& found : found_at) found /= divisor;
  return *this;
}

double Sums::found_within(std::size_t n) const {
  return std::accumulate(found_at.data(), found_at.data() + n + 1, 0.0);
}

const TieCache::Worth& TieCache::find(const RandomTie& tie) {
  Worth& worth =
      entries_[hash_step(std::uint64_t{tie.above} << 32 | tie.innocent, std::uint64_t{tie.faulty} << 20) >> 56];
  if (worth.tie == tie) return worth;
  worth = {tie, tie.reciprocal_rank(HUGE_VAL)};
  add_chances(tie, HUGE_VAL, worth.found_at);
  return worth;
}

void Tally::add(std::span<const double> efforts, std::span<const TieSize> ties, std::uint32_t units, TieCache& cache) {
  ++versions_;
  has_medians_ = true;
  counts_.add(efforts);
  const double unit_share = 1.0 / units;
  for (std::size_t method = 0; method < efforts.size(); ++method) {
    Sums& sums = sums_[method];
    const double effort = efforts[method];
    sums.effort += effort;
    sums.exam += (effort + 1) * unit_share;
    if (ties.empty() || ties[method].innocent == 0) {
      add_certain_effort(effort, sums);
      continue;
    }
    const TieCache::Worth& worth = cache.find(RandomTie::of(effort, ties[method]));
    sums.reciprocal_rank += worth.reciprocal_rank;
    for (std::size_t n = 0; n < n_score_count; ++n) sums.found_at[n] += worth.found_at[n];
  }
}

void Tally::add(std::span<const Observation> observations) {
  ++versions_;
  for (std::size_t method = 0; const Observation& seen : observations) {
    Sums& sums = sums_[method++];
    sums.average_precision += seen.average_precision;
    if (seen.worst_rank) {
      sums.reciprocal_rank += seen.reciprocal_rank();
      if (*seen.worst_rank <= n_score_count) ++sums.found_at[static_cast<std::size_t>(std::ceil(*seen.worst_rank)) - 1];
    } else if (seen.tie.innocent > 0) {
      sums.reciprocal_rank += seen.reciprocal_rank();
      add_chances(seen.tie, seen.cut, sums.found_at);
    }
    if (!seen.is_ranked()) continue;
    if (seen.tie.innocent == 0 && !seen.worst_rank) add_certain_effort(seen.effort, sums);
    ++sums.ranked;
    sums.effort += seen.effort;
    sums.mean_rank += seen.mean_rank;
    sums.with_exam += seen.units == 0 ? 0 : 1;
    sums.exam += seen.units == 0 ? 0 : seen.exam();
  }
}

void Tally::merge(const Tally& other) {
  versions_ += other.versions_;
  for (std::size_t method = 0; method < sums_.size(); ++method) sums_[method] += other.sums_[method];
  has_medians_ = other.has_medians_;
  counts_.merge(other.counts_);
}

GroupSummary Tally::summary(std::string name, std::uint32_t repeats) const {
  assert(versions_ > 0);
  GroupSummary summary{std::move(name), versions_ / repeats, sums_, {}};
  for (Sums& sums : std::span(summary.sums).first(repeats > 1 ? sums_.size() : 0)) sums /= repeats;
  for (MedianCounts::Strip strip(counts_); has_medians_ && summary.medians.size() < sums_.size();) {
    strip.move_to(summary.medians.size());
    const auto medians = strip.medians(versions_);
    std::copy_n(medians.begin(), std::min(medians.size(), sums_.size() - summary.medians.size()),
                std::back_inserter(summary.medians));
  }
  return summary;
}

}  // namespace doric
