#include "host/learn/training_data.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/columns.hpp"
#include "kernels/cpu/numbering.hpp"

namespace doric {

TrainingRows::TrainingRows(std::span<const std::vector<double>> columns, const std::vector<bool>& faulty,
                           std::uint32_t units)
    : units_(units) {
  std::vector<std::uint32_t> order(faulty.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_partition(order, [&](std::uint32_t candidate) { return faulty[candidate]; });

  std::vector<std::uint64_t> hashes(faulty.size());
  for (const std::vector<double>& column : columns) {
    for (std::size_t candidate = 0; candidate < hashes.size(); ++candidate)
      hashes[candidate] = hash_step(hashes[candidate], bits_of(column[candidate]));
  }
  std::vector<std::uint32_t> firsts;  // the first candidate of each row
  Numbering numbering;
  numbering.reset(order.size());
  for (const std::uint32_t candidate : order) {
    const std::uint32_t row = numbering.number(hashes[candidate], [&](std::uint32_t known) {
      return std::ranges::all_of(columns, [&](const std::vector<double>& column) {
        return bits_of(column[firsts[known]]) == bits_of(column[candidate]);
      });
    });
    if (row == firsts.size()) {
      firsts.push_back(candidate);
      weights_.push_back(0);
      faulty_rows_ += faulty[candidate] ? 1 : 0;
    }
    weights_[row] += faulty[candidate] ? fitness::faulty_weight : 1;
  }

  // The padding repeats a row, so that it changes no least or greatest value.
  weights_.resize((firsts.size() + fitness::row_multiple - 1) / fitness::row_multiple * fitness::row_multiple);
  firsts.resize(weights_.size(), firsts[0]);
  values_.reserve(columns.size() * firsts.size());
  for (const std::vector<double>& column : columns) {
    for (const std::uint32_t candidate : firsts) values_.push_back(column[candidate]);
  }
}

}  // namespace doric
