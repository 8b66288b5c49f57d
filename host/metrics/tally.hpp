// Every method's figures over one set of versions, in memory that does not grow with their number.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "host/metrics/effort_counts.hpp"

namespace doric {

inline constexpr std::size_t n_score_count = simd::small_efforts;

struct Figures {
  double accuracy = 0;
  double median = 0;
  double exam = 0;
  double mrr = 0;
  std::uint32_t versions = 0;
  std::array<std::uint32_t, n_score_count> within{};  // the versions with an effort of at most n

  double n_score(std::size_t n) const { return 100.0 * within[n] / versions; }
};

class EffortTally {
 public:
  explicit EffortTally(std::size_t methods);

  void add(std::span<const double> efforts, std::uint32_t units);
  void merge(const EffortTally& other);

  std::size_t versions() const { return versions_; }

  // There must be a version.
  std::vector<Figures> figures() const;

 private:
  std::size_t versions_ = 0;
  // Sums, by method.
  std::vector<double> efforts_;
  std::vector<double> exams_;
  std::vector<double> reciprocals_;
  EffortCounts counts_;
};

}  // namespace doric
