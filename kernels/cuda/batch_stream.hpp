// A stream with its share of the memory, which takes one batch at a time through the device.
#pragma once

#include <memory>

#include "kernels/cuda/arena.hpp"
#include "kernels/cuda/device_job.hpp"
#include "kernels/cuda/runtime.hpp"

namespace doric::gpu {

// Bytes that go up, that come down, and that stay on the device.
struct Footprint {
  std::size_t up = 0;
  std::size_t down = 0;
  std::size_t work = 0;

  Footprint operator+(const Footprint& other) const { return {up + other.up, down + other.down, work + other.work}; }
  bool within(const Footprint& room) const { return up <= room.up && down <= room.down && work <= room.work; }
};

// The most that a task can need, known before anything is counted.
Footprint footprint_of(const Task& task, const DeviceJob& job);

struct BatchScores {
  std::shared_ptr<const std::byte> bytes;
  std::vector<Scores> scores;  // views into the bytes
};

// Call stage(), start(), resume() and finish() in turn. Only the last two wait, and only for the step before.
class BatchStream {
 public:
  BatchStream(const DeviceJob& job, const Footprint& size);

  // What the footprints of a batch's tasks may add up to.
  Footprint room() const;

  // Copies the tasks to pinned memory, after which they may go.
  void stage(std::span<const Task> tasks);
  // Queues the upload and the counting, whose totals size all that follows.
  void start();
  // Queues the scoring and the download.
  void resume();
  BatchScores finish(BackendCosts& costs);

 private:
  void sample_posterior();
  void score_formulas();

  const DeviceJob& job_;
  Footprint size_;
  Memory device_;
  Memory pinned_;
  std::byte* pinned_up_;
  std::byte* pinned_down_;
  Arena up_, down_, work_;
  Event started_, uploaded_, counted_, resumed_, summed_, sampled_, scored_, downloaded_;
  Stream stream_;

  std::vector<Columns> columns_;
  std::vector<Tally> starts_;
  BatchView batch_{};
  OutputView out_{};
  Standing* standings_ = nullptr;
  double* values_ = nullptr;
  float* probabilities_ = nullptr;
  unsigned launches_ = 0;
};

}  // namespace doric::gpu
