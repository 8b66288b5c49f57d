// Every method's figures over one set of versions, in memory that does not grow with their number.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace doric {

inline constexpr std::size_t n_score_count = 11;

struct Figures {
  double accuracy = 0;
  double median = 0;
  double exam = 0;
  double mrr = 0;
  std::array<double, n_score_count> n_scores{};
};

class EffortTally {
 public:
  explicit EffortTally(std::size_t methods);

  void add(std::span<const double> efforts, std::uint32_t units);
  void merge(const EffortTally& other);

  std::size_t versions() const { return versions_; }

  // There must be a version.
  std::vector<Figures> figures();

 private:
  struct Count {
    double effort;
    std::uint64_t versions;
  };
  struct Others {
    std::vector<Count> counts;
    double least = std::numeric_limits<double>::infinity();
    std::size_t compact_at = 512;
  };

  static void compact(Others& others);
  void make_room(std::size_t counts);
  std::vector<double> order_statistics(std::uint32_t place);
  double effort_in_row(std::size_t method, std::size_t row, std::uint64_t place);

  std::size_t methods_;
  std::size_t versions_ = 0;
  std::vector<double> efforts_;
  std::vector<double> exams_;
  std::vector<double> reciprocals_;
  // How many versions have each effort, rounded up, a row for each effort so far; the last possible row takes all
  // larger ones.
  std::vector<std::uint32_t> ceilings_;
  // The exact efforts that those rows do not give away, for the median.
  std::vector<Others> others_;
  std::vector<std::int32_t> rows_;
  std::vector<std::uint32_t> unusual_;
};

}  // namespace doric
