#include "host/eval/tally.hpp"

#include <algorithm>

namespace doric {

EffortTally::EffortTally(std::size_t methods)
    : efforts_(methods),
      exams_(methods),
      reciprocals_(methods),
      counts_((methods + EffortCounts::width - 1) / EffortCounts::width) {}

void EffortTally::add(std::span<const double> efforts, std::uint32_t units) {
  ++versions_;
  for (std::size_t first = 0; EffortCounts & counts : counts_) {
    simd::Codes codes{};
    simd::add_efforts(efforts.subspan(first, std::min(codes.size(), efforts.size() - first)), units,
                      {&efforts_[first], &exams_[first], &reciprocals_[first]}, codes.data());
    counts.add(codes, &efforts[first]);
    first += codes.size();
  }
}

void EffortTally::merge(const EffortTally& other) {
  versions_ += other.versions_;
  for (std::size_t method = 0; method < efforts_.size(); ++method) {
    efforts_[method] += other.efforts_[method];
    exams_[method] += other.exams_[method];
    reciprocals_[method] += other.reciprocals_[method];
  }
  for (std::size_t part = 0; part < counts_.size(); ++part) counts_[part].merge(other.counts_[part]);
}

std::vector<Figures> EffortTally::figures() const {
  const auto count = static_cast<double>(versions_);
  const auto middle = static_cast<std::uint32_t>(versions_ / 2);
  std::vector<Figures> all;
  all.reserve(efforts_.size());
  for (const EffortCounts& counts : counts_) {
    const auto upper = counts.effort_at(middle);
    const auto lower = versions_ % 2 == 1 ? upper : counts.effort_at(middle - 1);
    std::array<EffortCounts::ByMethod<std::uint32_t>, n_score_count> within;
    for (std::size_t n = 0; n < n_score_count; ++n) within[n] = counts.count_within(n);
    for (std::size_t index = 0; index < EffortCounts::width && all.size() < efforts_.size(); ++index) {
      const std::size_t method = all.size();
      Figures& figures = all.emplace_back(Figures{efforts_[method] / count, (lower[index] + upper[index]) / 2,
                                                  exams_[method] / count, reciprocals_[method] / count});
      for (std::size_t n = 0; n < n_score_count; ++n) figures.n_scores[n] = 100.0 * within[n][index] / count;
    }
  }
  return all;
}

}  // namespace doric
