// Ranks from 1, in which all the suspects of a tie share the rank of its middle.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace doric {

// Returns a rank for each bucket. `size_of` gives a bucket's number of suspects.
template <class IsEarlier, class SizeOf>
std::vector<double> middle_ranks(std::size_t buckets, IsEarlier is_earlier, SizeOf size_of) {
  std::vector<std::uint32_t> order(buckets);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, is_earlier);
  std::vector<double> ranks(buckets);
  double before = 0;
  for (auto tie = order.begin(); tie != order.end();) {
    const auto end = std::find_if(tie + 1, order.end(), [&](std::uint32_t bucket) { return is_earlier(*tie, bucket); });
    const double size =
        std::accumulate(tie, end, 0.0, [&](double sum, std::uint32_t bucket) { return sum + size_of(bucket); });
    for (; tie != end; ++tie) ranks[*tie] = before + (size + 1) / 2;
    before += size;
  }
  return ranks;
}

}  // namespace doric
