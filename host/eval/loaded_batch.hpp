// A batch of versions between reading and scoring.
#pragma once

#include "host/eval/sampled_suite.hpp"
#include "host/eval/score_batches.hpp"
#include "host/metrics/judge.hpp"
#include "kernels/device.hpp"

namespace doric {

struct LoadedBatch {
  // A version that Doric's methods can find a fault in.
  struct Scored {
    std::size_t result;  // its index in the batch
    JudgedVersion version;
    std::optional<SampledSuites> samples = {};
  };

  // Reads the versions, and under Top-k finds their ranks in the outside rankings. A version that cannot be read gets a
  // status, and costs no other.
  LoadedBatch(const Workload& workload, const Plan& plan, Batch range);

  // Marks a version as unreadable. Under Top-k, one that the user listed is a miss instead.
  static void give_up(VersionResult& result, std::string cause, const Workload& workload);

  Batch place;
  Workload::Loader load;  // the suspects may point into it
  std::uint64_t weight = 0;
  ResultBatch results;  // without what the tasks will give
  std::vector<Scored> scored;
  std::vector<Task> tasks;         // one for each of those, or under --sample-passing for each repeat of each
  std::unique_ptr<Ticket> ticket;  // while the GPU has the tasks; last, so that it goes first

 private:
  void read_version(const Workload& workload, const Plan& plan, std::size_t index);
  bool list_faulty_units(const Workload& workload, const Plan& plan, JudgedVersion& version, VersionResult& result);
  void rank_by_outside_lists(const Plan& plan, const Version& whole, std::span<const OutsideList> lists,
                             VersionResult& result);
  void add_tasks(const Plan& plan, Scored version);
};

}  // namespace doric
