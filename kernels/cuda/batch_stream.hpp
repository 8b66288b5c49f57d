// A stream with its share of the memory, which takes one batch at a time through the device.
#pragma once

#include <memory>

#include "kernels/cuda/arena.hpp"
#include "kernels/cuda/count_upload.hpp"
#include "kernels/cuda/device_job.hpp"
#include "kernels/cuda/runtime.hpp"

namespace doric::gpu {

// Bytes that go up, that come down, and that stay on the device; and the cells that sampling may visit.
struct Footprint {
  // A warp visits four cells in some 30 cycles, so a chain of this many should take about 0.3 s. A batch may have as
  // many for each of 300 warps, which the smallest card runs side by side. Both are estimates.
  static constexpr std::size_t most_chain_visits = 60'000'000;
  static constexpr std::size_t visits_under_a_watchdog = 300 * most_chain_visits;

  std::size_t up = 0;
  std::size_t down = 0;
  std::size_t work = 0;
  std::size_t visits = 0;

  Footprint operator+(const Footprint& other) const {
    return {up + other.up, down + other.down, work + other.work, visits + other.visits};
  }
  bool within(const Footprint& room) const {
    return up <= room.up && down <= room.down && work <= room.work && visits <= room.visits;
  }
};

// Returns whether the task's own counts go up in place of its columns, so that the device only runs the formulas.
bool sends_counts(const Task& task, const DeviceJob& job);

// The most that a task can need, known before anything is counted.
Footprint footprint_of(const Task& task, const DeviceJob& job);

// A launch lasts as long as its slowest chain, and a display's watchdog ends one after 2 s. On such a card, the CPU
// samples the versions that have many steps or long ones.
bool is_quick_to_sample(const Columns& columns);
// One thread finds all of a formula's standings in a version, so the CPU takes one with thousands of faulty suspects.
bool is_quick_to_condense(const Task& task, const DeviceJob& job);

struct BatchScores {
  std::shared_ptr<const std::byte> bytes;
  std::vector<Scores> scores;  // views into the bytes
};

// Call stage(), start(), resume() and finish() in turn. Only the last two wait, and only for the step before.
class BatchStream {
 public:
  // The memory grows with the batches, up to the limit.
  explicit BatchStream(const Footprint& limit) : limit_(limit) {}

  // What the footprints of a batch's tasks may add up to.
  Footprint room() const;

  // Copies the tasks to pinned memory, after which they may go. The job must outlive the batch. Either all the tasks
  // send their counts, or none does.
  void stage(const DeviceJob& job, std::span<const Task> tasks);
  // Queues the upload and any counting, whose totals size all that follows.
  void start();
  // Queues the scoring and the download.
  void resume();
  BatchScores finish(BackendCosts& costs);

 private:
  void make_room(std::span<const Task> tasks);
  void stage_columns(std::span<const Task> tasks);
  void queue_counting();
  void queue_likelihoods();
  void sample_posterior();
  void score_formulas();
  void point_to_counts(std::byte* download);

  const DeviceJob* job_ = nullptr;
  bool needs_counting_ = false;  // set if the batch goes up as columns, which the device must count
  const CountedVersion* sent_counts_ = nullptr;
  Footprint limit_;
  Arena up_{Arena::Mirror::pinned};
  Arena down_{Arena::Mirror::pinned};
  Arena work_{Arena::Mirror::none};
  Event started_, uploaded_, counted_, resumed_, summed_, sampled_, scored_, downloaded_;
  Stream stream_;

  std::vector<Scores> scores_;
  std::vector<Tally> starts_;                   // where each version's outputs begin, and the totals
  std::vector<std::uint32_t> first_standings_;  // the same for their rows of standings
  std::size_t marks_ = 0;
  BatchView batch_{};
  OutputView out_{};
  CountsView counts_{};
  Standing* standings_ = nullptr;
  double* values_ = nullptr;
  float* probabilities_ = nullptr;
  unsigned launches_ = 0;
};

}  // namespace doric::gpu
