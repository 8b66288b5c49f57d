#include "host/engine/loaded_batch.hpp"

#include "host/metrics/effort_rule.hpp"
#include "io/base/hash.hpp"
#include "io/corpus.hpp"

namespace doric {

void describe_version(const Suspects& suspects, std::size_t faulty, bool faults_given, VersionResult& result) {
  result.units = suspects.units;
  result.suspects = suspects.columns.suspects;
  result.failing = suspects.columns.failing;
  result.passing = suspects.columns.passing;
  result.faults = suspects.faults.count;
  result.faulty_suspects = static_cast<std::uint32_t>(faulty);
  if (result.failing == 0) {
    result.status = Status::no_failing_test;
    result.detail = "no test fails, so no unit is a suspect";
  } else if (result.faults == 0) {
    result.status = Status::no_faults_given;
    result.detail = faults_given ? "the faults that were given have none for a version of this name; a pattern with "
                                   "{version}, {project} or {id} can name each version's file"
                                 : "no fault file or fault mark was found; --faults names one";
  } else if (faulty == 0) {
    result.status = Status::fault_not_executed;
    const bool unmatched =
        std::ranges::count(suspects.notes, WarningKind::no_fault_line_matches, &InputWarning::kind) > 0;
    result.detail = unmatched ? "no fault line matches a unit" : "no failing test covers a faulty unit";
  } else {
    result.status = Status::ok;
  }
}

std::uint64_t hash_outside_scores(const OutsideScores& outside, std::string_view version_name) {
  std::uint64_t sum = 0;
  for (const std::vector<Key>& keys : outside)
    sum +=
        hash_bytes({reinterpret_cast<const char*>(keys.data()), keys.size() * sizeof(Key)}, hash_bytes(version_name));
  return sum;
}

LoadedBatch::LoadedBatch(const Workload& workload, const Plan& plan, Batch range)
    : place(range),
      load(workload.batch_loader && !plan.needs_whole_versions() ? workload.batch_loader(range) : workload.load) {
  results.versions.resize(place.end - place.first);
  usable.reserve(results.versions.size());
  for (std::size_t index = place.first; index < place.end; ++index) {
    weight += workload.weights[index];
    VersionResult& result = results.versions[index - place.first];
    result.name = workload.name(index);
    auto cause = try_reading([&] {
      const auto whole = plan.needs_whole_versions() ? std::optional(workload.read(index)) : std::nullopt;
      Usable read{index - place.first, whole ? find_suspects(*whole) : load(index), {}, {}};
      results.fingerprint += hash_bytes(result.name, read.suspects.digest());
      read.faulty = read.suspects.faulty(plan.settings().with_candidates);
      describe_version(read.suspects, read.faulty.size(), workload.faults_given, result);
      result.notes = std::move(read.suspects.notes);
      if (result.status != Status::ok) return;
      EffortRule::check(plan.settings().target, read.suspects.faults);
      if (whole)
        read.extras = plan.extras(*whole, read.suspects,
                                  plan.read_outside({index, result.name, *whole}, results.matches, result.remarks));
      results.fingerprint += hash_outside_scores(read.extras.outside, result.name);
      const Usable& kept = usable.emplace_back(std::move(read));
      tasks.push_back(plan.task(kept.suspects, kept.faulty));
    });
    if (!cause) continue;
    result.status = Status::unreadable;
    result.detail = std::move(*cause);
  }
}

}  // namespace doric
