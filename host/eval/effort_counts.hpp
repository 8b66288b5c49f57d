// How often each of a few methods had each effort: what medians and n-scores are read from.
#pragma once

#include <vector>

#include "kernels/cpu/tally_loops.hpp"

namespace doric {

// Versions are kept as rows of codes, which vector loops count quickly. When there are many, equal codes are joined.
class EffortCounts {
 public:
  static constexpr std::size_t width = simd::Codes().size();
  template <class T>
  using ByMethod = std::array<T, width>;

  // An effort is read only where its code is odd.
  void add(const simd::Codes& codes, const double* efforts);
  void merge(const EffortCounts& other);

  // The versions with an effort of at most this.
  ByMethod<std::uint32_t> count_within(std::size_t effort) const;
  // The effort at this place, from 0, in rising order.
  ByMethod<double> effort_at(std::uint32_t place) const;

 private:
  template <class Value>
  struct Count {
    Value value;
    std::uint32_t versions;
  };
  // The efforts that their codes do not give away.
  struct Inexact {
    std::vector<Count<double>> counts;
    std::size_t compact_at = 512;

    void compact_if_due();
    double select(simd::Code code, std::uint32_t place) const;
  };

  void fold_rows();
  ByMethod<std::uint32_t> count_below(const simd::Codes& limits) const;

  std::vector<simd::Codes> rows_;
  // By method, once they are needed.
  std::vector<std::vector<Count<simd::Code>>> folded_;
  std::vector<Inexact> inexact_;
  unsigned bits_ = 0;  // those of any code
};

}  // namespace doric
