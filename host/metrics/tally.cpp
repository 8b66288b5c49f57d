#include "host/metrics/tally.hpp"

#include <algorithm>
#include <cassert>

namespace doric {

EffortTally::EffortTally(std::size_t methods)
    : efforts_(methods), exams_(methods), reciprocals_(methods), counts_(methods) {}

void EffortTally::add(std::span<const double> efforts, std::uint32_t units) {
  ++versions_;
  EffortCounts::Row row = counts_.make_row();
  simd::add_efforts(efforts, units, {efforts_.data(), exams_.data(), reciprocals_.data()}, row.get());
  counts_.add(std::move(row), efforts.data());
}

void EffortTally::merge(const EffortTally& other) {
  versions_ += other.versions_;
  for (std::size_t method = 0; method < efforts_.size(); ++method) {
    efforts_[method] += other.efforts_[method];
    exams_[method] += other.exams_[method];
    reciprocals_[method] += other.reciprocals_[method];
  }
  counts_.merge(other.counts_);
}

std::vector<Figures> EffortTally::figures() const {
  assert(versions_ > 0);
  const auto count = static_cast<double>(versions_);
  std::vector<Figures> all;
  all.reserve(efforts_.size());
  for (EffortCounts::Strip strip(counts_); all.size() < efforts_.size();) {
    strip.move_to(all.size());
    const auto medians = strip.medians(versions_);
    const auto within = strip.count_small();
    for (std::size_t index = 0; index < EffortCounts::width && all.size() < efforts_.size(); ++index) {
      const std::size_t method = all.size();
      Figures& figures = all.emplace_back(Figures{efforts_[method] / count, medians[index], exams_[method] / count,
                                                  reciprocals_[method] / count, static_cast<std::uint32_t>(versions_)});
      for (std::size_t n = 0; n < n_score_count; ++n) figures.within[n] = within[n][index];
    }
  }
  return all;
}

}  // namespace doric
