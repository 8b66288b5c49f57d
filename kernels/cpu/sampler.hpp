// The posterior on the CPU, compiled for every instruction set.
#pragma once

#include "kernels/backend.hpp"
#include "kernels/buffer.hpp"
#include "kernels/posterior/cell_lists.hpp"

namespace doric {

class Sampler {
 public:
  // Returns the probabilities for Scores::posterior. It lasts until the next call.
  std::span<const float> sample(const Scores& scores, std::uint32_t cleared);

 private:
  posterior::CellLists lists_;
  Buffer<std::byte> memory_;
  Buffer<float> probabilities_;
};

}  // namespace doric
