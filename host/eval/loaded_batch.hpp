// A batch of versions between reading and scoring.
#pragma once

#include "host/eval/evaluate.hpp"
#include "kernels/device.hpp"

namespace doric {

struct LoadedBatch {
  // Reads the versions. One that cannot be read gets a status, and costs no other.
  LoadedBatch(const Workload& workload, const Plan& plan, Batch range);

  Batch place;
  std::uint64_t weight = 0;
  ResultBatch results;  // with room for the efforts
  // One of each for every usable version.
  std::vector<Suspects> suspects;
  std::vector<std::vector<std::uint32_t>> faulty;
  std::vector<Task> tasks;
  std::unique_ptr<Ticket> ticket;  // while the GPU has the tasks; last, so that it goes first
};

}  // namespace doric
