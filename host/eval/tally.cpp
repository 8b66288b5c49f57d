#include "host/eval/tally.hpp"

#include <algorithm>

namespace doric {
namespace {

constexpr std::int32_t last_row = 160;

}  // namespace

void PreparedEfforts::prepare(std::span<const double> efforts, std::uint32_t units) {
  const auto methods = static_cast<std::uint32_t>(efforts.size());
  efforts_ = efforts;
  unit_share_ = 1.0 / units;
  reciprocals_.resize(methods);
  cells_.resize(methods);
  others_.resize(methods);
  for (std::uint32_t method = 0; method < methods; ++method) reciprocals_[method] = 1 / (efforts[method] + 1);
  std::size_t others = 0;
  for (std::uint32_t method = 0; method < methods; ++method) {
    const auto whole = static_cast<std::int32_t>(efforts[method]);
    const bool fractional = whole < efforts[method];
    cells_[method] = static_cast<std::uint32_t>(std::min(whole + (fractional ? 1 : 0), last_row)) * methods + method;
    others_[others] = method;
    others += static_cast<std::size_t>(fractional) | static_cast<std::size_t>(whole >= last_row);
  }
  others_.resize(others);
}

EffortTally::EffortTally(std::size_t methods)
    : methods_(methods),
      efforts_(methods),
      exams_(methods),
      reciprocals_(methods),
      ceilings_((last_row + 1) * methods),
      others_(methods) {}

void EffortTally::add(const PreparedEfforts& version) {
  ++versions_;
  const double unit_share = version.unit_share_;
  for (std::size_t method = 0; method < version.efforts_.size(); ++method) {
    efforts_[method] += version.efforts_[method];
    exams_[method] += (version.efforts_[method] + 1) * unit_share;
    reciprocals_[method] += version.reciprocals_[method];
  }
  for (const std::uint32_t cell : version.cells_) ++ceilings_[cell];
  for (const std::uint32_t method : version.others_) {
    Others& others = others_[method];
    others.counts.push_back({version.efforts_[method], 1});
    if (others.counts.size() >= others.compact_at) compact(others);
  }
}

void EffortTally::merge(const EffortTally& other) {
  versions_ += other.versions_;
  for (std::size_t method = 0; method < methods_; ++method) {
    efforts_[method] += other.efforts_[method];
    exams_[method] += other.exams_[method];
    reciprocals_[method] += other.reciprocals_[method];
    const std::vector<Count>& counts = other.others_[method].counts;
    others_[method].counts.insert(others_[method].counts.end(), counts.begin(), counts.end());
  }
  std::ranges::transform(ceilings_, other.ceilings_, ceilings_.begin(), std::plus{});
}

void EffortTally::clear() {
  versions_ = 0;
  for (auto* sums : {&efforts_, &exams_, &reciprocals_}) std::ranges::fill(*sums, 0);
  std::ranges::fill(ceilings_, 0);
  for (Others& others : others_) others.counts.clear();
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

// The effort at this place, from 0, in rising order.
double EffortTally::order_statistic(std::size_t method, std::uint64_t place) {
  std::size_t row = 0;
  for (; place >= ceilings_[row * methods_ + method]; ++row) place -= ceilings_[row * methods_ + method];
  const auto ceiling = static_cast<double>(row);
  // Within a row, the fractional efforts come before the whole one.
  const auto in_row = [&](const Count& count) {
    return count.effort > ceiling - 1 && (row == last_row || count.effort < ceiling);
  };
  std::vector<Count>& counts = others_[method].counts;
  const std::ranges::subrange inside(counts.begin(), std::partition(counts.begin(), counts.end(), in_row));
  std::ranges::sort(inside, {}, &Count::effort);
  for (const Count& count : inside) {
    if (place < count.versions) return count.effort;
    place -= count.versions;
  }
  return ceiling;
}

std::vector<Figures> EffortTally::figures() {
  const auto count = static_cast<double>(versions_);
  std::vector<Figures> all(methods_);
  for (std::size_t method = 0; method < methods_; ++method) {
    const double lower = order_statistic(method, (versions_ - 1) / 2);
    const double upper = versions_ % 2 == 1 ? lower : order_statistic(method, versions_ / 2);
    all[method] = {efforts_[method] / count, (lower + upper) / 2, exams_[method] / count, reciprocals_[method] / count};
    std::uint64_t within = 0;
    for (std::size_t n = 0; n < n_score_count; ++n) {
      within += ceilings_[n * methods_ + method];
      all[method].n_scores[n] = 100 * static_cast<double>(within) / count;
    }
  }
  return all;
}

}  // namespace doric
