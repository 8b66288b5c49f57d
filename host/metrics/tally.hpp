// Every method's figures over one set of versions, in memory that does not grow with their number.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "host/metrics/median_counts.hpp"
#include "host/metrics/observation.hpp"

namespace doric {

// The n-scores go from 0 to 10, and Top-k is read from the same counts.
inline constexpr std::size_t n_score_count = 11;

// One method's sums over some versions. figure.cpp turns them into the columns of summary.csv.
struct Sums {
  double effort = 0;
  double exam = 0;
  double reciprocal_rank = 0;
  std::array<double, n_score_count> found_at{};  // the expected number of versions whose effort rounds up to n
  // These four are for Top-k, where a version may have no rank, or no coverage.
  double ranked = 0;
  double with_exam = 0;
  double mean_rank = 0;
  double average_precision = 0;

  Sums& operator+=(const Sums& other);
  Sums& operator/=(double divisor);
  // Returns the expected number of versions with an effort of at most n.
  double found_within(std::size_t n) const;
};

struct GroupSummary {
  std::string name;  // `all`, `project=Lang` or `faults=4`
  std::size_t versions = 0;
  std::vector<Sums> sums;       // by method
  std::vector<double> medians;  // likewise; empty under Top-k
};

// Remembers what recent ties are worth, since most formulas of a version put its fault in one of a few.
class TieCache {
 public:
  struct Worth {
    RandomTie tie{0, 0, 0};
    double reciprocal_rank = 0;
    std::array<double, n_score_count> found_at{};
  };

  const Worth& find(const RandomTie& tie);

 private:
  std::array<Worth, 256> entries_{};
};

class Tally {
 public:
  explicit Tally(std::size_t methods) : sums_(methods), counts_(methods) {}

  // Each call adds one version, with an item for each method. `ties` may be empty.
  void add(std::span<const double> efforts, std::span<const TieSize> ties, std::uint32_t units, TieCache& cache);
  void add(std::span<const Observation> observations);
  void merge(const Tally& other);

  // There must be a version, and each must have been added once for each repeat.
  GroupSummary summary(std::string name, std::uint32_t repeats = 1) const;

 private:
  std::size_t versions_ = 0;
  std::vector<Sums> sums_;
  bool has_medians_ = false;
  MedianCounts counts_;
};

}  // namespace doric
