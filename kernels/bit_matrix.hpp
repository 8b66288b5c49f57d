// A Boolean matrix of tests by units, one bit a cell.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/portable.hpp"

namespace doric {

// Column c of a row is bit c % 64 of its word c / 64. Bits past the last column are 0.
class BitMatrix {
 public:
  explicit BitMatrix(std::size_t rows = 0, std::size_t columns = 0)
      : rows_(rows), columns_(columns), stride_(words_for(columns)), words_(rows * stride_) {}

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  std::span<std::uint64_t> words() { return words_; }
  std::span<const std::uint64_t> words() const { return words_; }
  std::span<std::uint64_t> row(std::size_t index) { return words().subspan(index * stride_, stride_); }
  std::span<const std::uint64_t> row(std::size_t index) const { return words().subspan(index * stride_, stride_); }

  bool get(std::size_t row, std::size_t column) const {
    return ((words_[row * stride_ + column / 64] >> (column % 64)) & 1) != 0;
  }
  void set(std::size_t row, std::size_t column) {
    words_[row * stride_ + column / 64] |= std::uint64_t{1} << (column % 64);
  }

  void reserve_rows(std::size_t rows) { words_.reserve(rows * stride_); }
  void add_rows(std::size_t count) { words_.resize((rows_ += count) * stride_); }
  std::span<std::uint64_t> add_row() {
    add_rows(1);
    return row(rows_ - 1);
  }

  bool operator==(const BitMatrix&) const = default;

 private:
  std::size_t rows_;
  std::size_t columns_;
  std::size_t stride_;
  std::vector<std::uint64_t> words_;
};

template <class Visit>
void for_each_bit(std::span<const std::uint64_t> words, Visit visit) {
  for (std::size_t index = 0; index < words.size(); ++index) {
    for (std::uint64_t word = words[index]; word != 0; word &= word - 1) {
      visit(static_cast<std::uint32_t>(index * 64 + lowest_bit(word)));
    }
  }
}

inline std::vector<std::uint32_t> list_bits(std::span<const std::uint64_t> words) {
  std::size_t count = 0;
  for (const std::uint64_t word : words) count += count_bits(word);
  std::vector<std::uint32_t> bits(count);
  for_each_bit(words, [next = bits.data()](std::uint32_t bit) mutable { *next++ = bit; });
  return bits;
}

}  // namespace doric
