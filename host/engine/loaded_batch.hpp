// A batch of versions between reading and scoring.
#pragma once

#include "host/engine/score_batches.hpp"
#include "kernels/device.hpp"

namespace doric {

struct LoadedBatch {
  struct Usable {
    std::size_t result;  // its index in the batch
    Suspects suspects;
    std::vector<std::uint32_t> faulty;
    OutsideScores outside;
  };

  // Reads the versions. One that cannot be read gets a status, and costs no other.
  LoadedBatch(const Workload& workload, const Plan& plan, Batch range);

  Batch place;
  std::uint64_t weight = 0;
  ResultBatch results;  // without the efforts
  std::vector<Usable> usable;
  std::vector<Task> tasks;         // one for each of those
  std::unique_ptr<Ticket> ticket;  // while the GPU has the tasks; last, so that it goes first
};

}  // namespace doric
