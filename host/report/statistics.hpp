// Tests of significance, effect sizes and bootstrap intervals for efforts.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace doric {

// A win is a version on which the method needs less effort than the one it is tested against.
struct Significance {
  std::size_t wins = 0;
  std::size_t ties = 0;
  std::size_t losses = 0;
  double p = 1;  // 1 if the two never differ
  double p_holm = 1;
  double a12 = 0.5;  // the chance that the method's effort on one version exceeds the other's on any, ties halved

  // Below this many differing versions, the normal approximation is poor.
  static constexpr std::size_t smallest_sample = 20;
  bool is_exact = false;
  bool is_small_sample() const { return !is_exact && wins + losses > 0 && wins + losses < smallest_sample; }
};

// Wilcoxon's two-sided signed-rank test: zeros dropped, normal approximation, tie correction, no continuity
// correction. With Vargha and Delaney's effect size. p_holm is left for adjust_by_holm(). Differences are
// rounded to the resolution, so that the ten digits of a stored value do not split equal ones.
Significance test_significance(std::span<const double> method, std::span<const double> against,
                               double resolution = 1e-5);

// McNemar's exact two-sided test, from the versions that only one of two methods finds.
double mcnemar_p(std::size_t wins, std::size_t losses);
void adjust_by_holm(std::span<Significance* const> family);

struct FriedmanTest {
  std::vector<double> mean_ranks;  // from 1, for the least effort
  double statistic = 0;
  double p = 1;
};

// Ranks the columns within each version, with mean ranks in ties. The statistic has the correction for ties, and p is
// from the chi-squared distribution.
FriedmanTest friedman_test(std::span<const std::span<const double>> columns);
// Returns Nemenyi's critical difference of mean ranks, at the level of 5%.
double critical_difference(std::size_t methods, std::size_t versions);

struct Interval {
  double low = 0;
  double high = 0;
};

inline constexpr std::size_t bootstrap_resamples = 1000;

// The 95% percentile interval of each column's mean. Versions are resampled with a fixed seed, the same
// ones for every column, and the result does not depend on the number of threads.
std::vector<Interval> bootstrap_means(std::span<const std::span<const double>> columns, unsigned threads);

}  // namespace doric
