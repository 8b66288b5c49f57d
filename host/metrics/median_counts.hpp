// How often each method had each effort: what medians are read from.
//
// An effort is kept as a 16-bit code, and vector loops count the codes of 32 methods at once. A plain histogram for
// each method makes a run 13% slower with 10,000 formulas, or with 20,000 small versions.
#pragma once

#include <memory>
#include <vector>

#include "host/metrics/median_loops.hpp"
#include "kernels/buffer.hpp"

namespace doric {

// Each version is a row of codes, which merged counts share. Past 4,096 rows they are folded into a list of (code,
// versions) for each method, so that memory stays flat.
class MedianCounts {
 public:
  static constexpr std::size_t width = simd::Codes().size();
  using Row = std::shared_ptr<simd::Code[]>;  // starts on a cache line
  class Strip;

  explicit MedianCounts(std::size_t methods) : strips_((methods + width - 1) / width) {}

  // Adds one version's effort under each method.
  void add(std::span<const double> efforts);
  void merge(const MedianCounts& other);

 private:
  template <class Value>
  struct Count {
    Value value;
    std::uint32_t versions;
  };
  // The fractional and very large efforts of one method, which their codes do not determine.
  struct Inexact {
    std::vector<Count<double>> counts;
    std::size_t compact_at = 512;

    void compact_if_due();
    double select(simd::Code code, std::uint32_t place) const;
  };

  void add_inexact(const simd::Code* codes, std::size_t first, const double* efforts);
  void fold_rows();

  std::size_t strips_;
  std::vector<Row> rows_;
  // By method, once they are needed.
  std::vector<std::vector<Count<simd::Code>>> folded_;
  std::vector<Inexact> inexact_;
  unsigned bits_ = 0;  // those of any code
};

// The counts of `width` neighbouring methods, copied together so that vector loops find them in the cache.
class MedianCounts::Strip {
 public:
  template <class T>
  using ByMethod = std::array<T, width>;

  explicit Strip(const MedianCounts& counts) : counts_(counts), copies_(at_once * counts.rows_.size()) {}

  // Moves to the methods from this one on: 0, and then `width` more each time.
  void move_to(std::size_t first);

  std::span<const simd::Codes> rows() const { return rows_; }
  ByMethod<double> medians(std::size_t versions) const;

 private:
  // Each row lies in a page of its own, which takes longer to reach than to read.
  static constexpr std::size_t at_once = 8;

  std::span<const std::vector<Count<simd::Code>>> folded() const;
  ByMethod<std::uint32_t> add_folded(const simd::Codes& in_rows, const simd::Codes& limits) const;
  ByMethod<std::uint32_t> count_below(const simd::Codes& limits) const;
  simd::Codes highest_below(const simd::Codes& limits) const;
  simd::Codes codes_at(std::uint32_t place) const;
  ByMethod<double> efforts_of(const simd::Codes& codes, std::uint32_t place) const;

  const MedianCounts& counts_;
  std::size_t first_ = 0;
  Buffer<simd::Codes> copies_;  // of `at_once` strips
  std::span<const simd::Codes> rows_;
};

}  // namespace doric
