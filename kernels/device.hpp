// A GPU that all threads share. They hand it tasks, do other work, and collect the scores later.
#pragma once

#include <atomic>
#include <optional>

#include "kernels/backend.hpp"

namespace doric {

// There is no driver or no card, which is nothing to warn of.
class NoDeviceError : public BackendError {
 public:
  using BackendError::BackendError;
};

// Destroying a ticket withdraws its tasks without waiting for the device.
class Ticket {
 public:
  virtual ~Ticket() = default;

  // Returns whether wait() would return, or throw, at once.
  virtual bool ready() const = 0;
  // The scores of each task, or nothing for one that is too large for the device. They last as long as the ticket.
  virtual std::span<const std::optional<Scores>> wait() = 0;
};

// Any thread may call these. Once the device has failed, every ticket throws that BackendError.
class Device {
 public:
  virtual ~Device() = default;

  // The tasks, and what they point to, must outlive the ticket.
  virtual std::unique_ptr<Ticket> submit(std::span<const Task> tasks) = 0;
  virtual std::string name() const = 0;
  virtual BackendCosts costs() const = 0;
};

// What the sampling kernel has run so far. Only the emulator can count it; on a card it stays 0.
struct LaneCounts {
  std::atomic<std::uint64_t> instructions = 0;          // of all lanes
  std::atomic<std::uint64_t> busiest_instructions = 0;  // of each warp's busiest lane, from barrier to barrier
  std::atomic<std::uint64_t> most_warps = 0;            // that had a chain to run in one launch
};
inline LaneCounts sampling_lanes;

// Keeps a copy of the job. With `condensed`, tasks must mark suspects; without, they must not. Throws a BackendError
// that says why, if there is no usable device.
std::unique_ptr<Device> open_cuda_device(const Job& job, bool condensed);

}  // namespace doric
