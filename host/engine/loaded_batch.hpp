// A batch of versions between reading and scoring.
#pragma once

#include "host/engine/score_batches.hpp"
#include "kernels/device.hpp"

namespace doric {

// Fills in a version's counts, and its status under the effort protocol.
void describe_version(const Suspects& suspects, std::size_t faulty, bool faults_given, VersionResult& result);

// For a run's fingerprint.
std::uint64_t hash_outside_scores(const OutsideScores& outside, std::string_view version_name);

struct LoadedBatch {
  struct Usable {
    std::size_t result;  // its index in the batch
    Suspects suspects;
    std::vector<std::uint32_t> faulty;
    Extras extras;
  };

  // Reads the versions. One that cannot be read gets a status, and costs no other.
  LoadedBatch(const Workload& workload, const Plan& plan, Batch range);

  Batch place;
  Workload::Loader load;  // the suspects may point into it
  std::uint64_t weight = 0;
  ResultBatch results;  // without the efforts
  std::vector<Usable> usable;
  std::vector<Task> tasks;         // one for each of those
  std::unique_ptr<Ticket> ticket;  // while the GPU has the tasks; last, so that it goes first
};

}  // namespace doric
