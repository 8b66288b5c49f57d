#include "host/report/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <random>
#include <unordered_map>

#include "io/base/pipeline.hpp"

namespace doric {
namespace {

// How often each value occurs on either of two sides. Efforts repeat a lot, so this beats sorting them.
class Frequencies {
 public:
  void add(double value, bool side) { counts_[value][side ? 1 : 0] += 1; }
  std::map<double, std::array<double, 2>> rising() const { return {counts_.begin(), counts_.end()}; }

 private:
  std::unordered_map<double, std::array<double, 2>> counts_;
};

double signed_rank_p(const Frequencies& sizes) {
  double n = 0;
  double positive_ranks = 0;
  double tie_term = 0;
  for (const auto& [size, counts] : sizes.rising()) {
    const double tied = counts[0] + counts[1];
    positive_ranks += counts[1] * (n + (tied + 1) / 2);
    tie_term += tied * tied * tied - tied;
    n += tied;
  }
  if (n == 0) return 1;
  const double variance = n * (n + 1) * (2 * n + 1) / 24 - tie_term / 48;
  return std::erfc(std::abs(positive_ranks - n * (n + 1) / 4) / std::sqrt(2 * variance));
}

double effect_size(const Frequencies& efforts, double versions) {
  double below = 0;
  double exceeding = 0;
  for (const auto& [effort, counts] : efforts.rising()) {
    exceeding += counts[1] * (below + counts[0] / 2);
    below += counts[0];
  }
  return exceeding / (versions * versions);
}

constexpr std::size_t resamples_at_once = 8;
using Lanes = std::array<double, resamples_at_once>;

// How often each version is drawn, in each of several resamples.
std::vector<Lanes> draw(std::size_t versions, std::size_t first_resample) {
  std::vector<Lanes> draws(versions);
  for (std::size_t lane = 0; lane < resamples_at_once; ++lane) {
    std::mt19937_64 random(first_resample + lane);
    for (std::size_t pick = 0; pick < versions; ++pick) draws[(random() >> 32) * versions >> 32][lane] += 1;
  }
  return draws;
}

}  // namespace

Significance test_significance(std::span<const double> method, std::span<const double> against, double resolution) {
  Significance result;
  Frequencies sizes;
  Frequencies efforts;
  for (std::size_t version = 0; version < method.size(); ++version) {
    const double difference = std::round((method[version] - against[version]) / resolution);
    ++(difference < 0 ? result.wins : difference > 0 ? result.losses : result.ties);
    if (difference != 0) sizes.add(std::abs(difference), difference > 0);
    efforts.add(method[version], true);
    efforts.add(against[version], false);
  }
  result.p = signed_rank_p(sizes);
  result.a12 = effect_size(efforts, static_cast<double>(method.size()));
  return result;
}

double mcnemar_p(std::size_t wins, std::size_t losses) {
  // The binomial tail, from its largest term down.
  const auto n = static_cast<double>(wins + losses);
  const auto fewer = static_cast<double>(std::min(wins, losses));
  double term = std::exp(std::lgamma(n + 1) - std::lgamma(fewer + 1) - std::lgamma(n - fewer + 1) - n * std::log(2.0));
  double tail = 0;
  for (std::size_t k = std::min(wins, losses) + 1; k-- > 0;
       term *= static_cast<double>(k) / (n - static_cast<double>(k) + 1))
    tail += term;
  return std::min(1.0, 2 * tail);
}

void adjust_by_holm(std::span<Significance* const> family) {
  std::vector<Significance*> rising(family.begin(), family.end());
  std::ranges::sort(rising, {}, &Significance::p);
  double adjusted = 0;
  for (std::size_t index = 0; index < rising.size(); ++index) {
    adjusted = std::clamp(rising[index]->p * static_cast<double>(rising.size() - index), adjusted, 1.0);
    rising[index]->p_holm = adjusted;
  }
}

std::vector<Interval> bootstrap_means(std::span<const std::span<const double>> columns, unsigned threads) {
  static_assert(bootstrap_resamples % resamples_at_once == 0);
  constexpr std::size_t block = 512;  // versions whose draws stay in the cache while every column goes by
  const std::size_t versions = columns[0].size();
  std::vector<std::vector<double>> means(columns.size(), std::vector<double>(bootstrap_resamples));
  run_each(bootstrap_resamples / resamples_at_once, threads, [&](std::size_t batch) {
    const std::vector<Lanes> draws = draw(versions, batch * resamples_at_once);
    std::vector<Lanes> totals(columns.size());
    for (std::size_t first = 0; first < versions; first += block) {
      for (std::size_t column = 0; column < columns.size(); ++column) {
        Lanes sums = totals[column];
        for (std::size_t version = first; version < std::min(versions, first + block); ++version) {
#pragma omp simd
          for (std::size_t lane = 0; lane < resamples_at_once; ++lane)
            sums[lane] += draws[version][lane] * columns[column][version];
        }
        totals[column] = sums;
      }
    }
    for (std::size_t column = 0; column < columns.size(); ++column) {
      std::ranges::transform(totals[column], &means[column][batch * resamples_at_once],
                             [&](double sum) { return sum / static_cast<double>(versions); });
    }
    return Delivery();
  });
  std::vector<Interval> intervals;
  for (std::vector<double>& sample : means) {
    std::ranges::sort(sample);
    intervals.push_back({sample[bootstrap_resamples / 40], sample[bootstrap_resamples - 1 - bootstrap_resamples / 40]});
  }
  return intervals;
}

}  // namespace doric
