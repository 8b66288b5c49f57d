#include "host/report/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <random>
#include <unordered_map>

#include "host/methods/order/middle_ranks.hpp"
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

// Uses Q(a + 1, x) = Q(a, x) + x^a e^-x / Γ(a + 1) of the incomplete gamma function, at half the statistic.
double chi_squared_tail(double statistic, std::size_t freedom) {
  const double x = statistic / 2;
  double tail = freedom % 2 == 1 ? std::erfc(std::sqrt(x)) : std::exp(-x);
  for (std::size_t twice = 2 - freedom % 2; twice < freedom; twice += 2) {
    const double a = static_cast<double>(twice) / 2;
    tail += std::exp(a * std::log(x) - x - std::lgamma(a + 1));
  }
  return std::min(tail, 1.0);
}

// Returns the probability that so many standard normal values have a range below `range`, by the trapezoid rule.
double range_distribution(double range, double count) {
  constexpr double step = 1.0 / 16;
  const auto below = [](double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; };
  double sum = 0;
  for (int point = -160; point <= 160; ++point) {
    const double z = point * step;
    sum += std::exp(-z * z / 2) * std::pow(below(z) - below(z - range), count - 1);
  }
  return count * sum * step / std::sqrt(2 * std::numbers::pi);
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

FriedmanTest friedman_test(std::span<const std::span<const double>> columns) {
  const auto versions = static_cast<double>(columns[0].size());
  const double middle = (static_cast<double>(columns.size()) + 1) / 2;
  FriedmanTest test{std::vector<double>(columns.size())};
  double within_versions = 0;
  std::vector<double> own(columns.size());
  for (std::size_t version = 0; version < columns[0].size(); ++version) {
    std::ranges::transform(columns, own.begin(), [&](std::span<const double> column) { return column[version]; });
    const std::vector<double> ranks = middle_ranks(
        own.size(), [&](std::uint32_t a, std::uint32_t b) { return own[a] < own[b]; },
        [](std::uint32_t /*method*/) { return 1; });
    std::ranges::transform(test.mean_ranks, ranks, test.mean_ranks.begin(), std::plus{});
    for (const double rank : ranks) within_versions += (rank - middle) * (rank - middle);
  }
  double between_methods = 0;
  for (double& sum : test.mean_ranks) {
    between_methods += (sum - versions * middle) * (sum - versions * middle);
    sum /= versions;
  }
  if (between_methods == 0) return test;
  test.statistic = static_cast<double>(columns.size() - 1) * between_methods / within_versions;
  test.p = chi_squared_tail(test.statistic, columns.size() - 1);
  return test;
}

double critical_difference(std::size_t methods, std::size_t versions) {
  const auto count = static_cast<double>(methods);
  double low = 0;
  double high = 16;
  for (int round = 0; round < 50; ++round)
    (range_distribution((low + high) / 2, count) < 0.95 ? low : high) = (low + high) / 2;
  return low * std::sqrt(count * (count + 1) / (12 * static_cast<double>(versions)));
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
