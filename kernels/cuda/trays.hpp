// Pinned memory that results come down to, and are read from where they lie. A copy would hold up the one submitter.
#pragma once

#include <array>
#include <atomic>
#include <memory>

#include "kernels/cuda/runtime.hpp"

namespace doric::gpu {

class Trays {
 public:
  explicit Trays(std::size_t bytes) : bytes_(bytes), rack_(std::make_shared<Rack>(count * bytes)) {}

  // Null if none is free, or large enough. Any thread may drop the tray, even after the device has gone.
  std::shared_ptr<std::byte> borrow(std::size_t bytes) {
    for (std::size_t index = 0; bytes <= bytes_ && index < count; ++index) {
      if (rack_->lent[index].exchange(true)) continue;
      return {rack_->memory.bytes().data() + index * bytes_,
              [rack = rack_, index](std::byte* /*tray*/) { rack->lent[index] = false; }};
    }
    return nullptr;
  }

 private:
  // Two are being filled while the others are read.
  static constexpr std::size_t count = 5;

  struct Rack {
    explicit Rack(std::size_t bytes) : memory(Place::pinned, bytes) {}

    Memory memory;
    std::array<std::atomic<bool>, count> lent{};
  };

  std::size_t bytes_;
  std::shared_ptr<Rack> rack_;
};

}  // namespace doric::gpu
