#include "host/eval/loaded_batch.hpp"

#include <numeric>

#include "host/eval/candidates.hpp"
#include "host/eval/top_k_versions.hpp"
#include "io/base/hash.hpp"
#include "io/corpus/corpus.hpp"

namespace doric {
namespace {

// Fills in a version's counts, and its status under the effort protocol.
void describe_version(const Suspects& suspects, std::size_t faulty, bool faults_given, VersionResult& result) {
  result.units = suspects.units;
  result.suspects = suspects.ranked();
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

// A version with no coverage has no tests, whatever its candidates were given.
void describe_candidates(VersionResult& result) {
  result.failing = 0;
  if (result.status == Status::fault_not_executed)
    result.detail = "no ranking or table of features lists a faulty unit";
}

template <class Score>
std::uint64_t hash_outside_scores(const std::vector<std::vector<Score>>& outside, std::string_view version_name) {
  std::uint64_t sum = 0;
  for (const std::span<const Score> scores : outside)
    sum += hash_bytes({reinterpret_cast<const char*>(scores.data()), scores.size_bytes()}, hash_bytes(version_name));
  return sum;
}

// Returns 0 for a version with no stack trace, source or change, whose fingerprint is then that of its coverage.
std::uint64_t hash_evidence(const Version& version, std::string_view version_name) {
  if (version.failures.empty() && version.line_lengths.empty() && version.changed.empty()) return 0;
  const std::string_view lengths(reinterpret_cast<const char*>(version.line_lengths.data()),
                                 version.line_lengths.size());
  std::uint64_t hash = hash_bytes(lengths, hash_bytes(version_name));
  if (!version.changed.empty())
    hash = hash_bytes({reinterpret_cast<const char*>(version.changed.data()), version.changed.size()}, hash);
  for (const Failure& failure : version.failures) {
    hash = hash_bytes(failure.test, hash);
    for (const Frame& frame : failure.frames)
      hash = hash_number(frame.line, hash_bytes(frame.function, hash_bytes(frame.path, hash)));
  }
  return hash;
}

}  // namespace

LoadedBatch::LoadedBatch(const Workload& workload, const Plan& plan, Batch range)
    : place(range),
      load(workload.batch_loader && !plan.needs_whole_versions() ? workload.batch_loader(range) : workload.load) {
  results.versions.resize(place.end - place.first);
  scored.reserve(results.versions.size());
  for (std::size_t index = place.first; index < place.end; ++index) {
    weight += workload.weights[index];
    VersionResult& result = results.versions[index - place.first];
    result.name = workload.name(index);
    if (auto cause = try_reading([&] { read_version(workload, plan, index); }))
      give_up(result, std::move(*cause), workload);
  }
}

void LoadedBatch::give_up(VersionResult& result, std::string cause, const Workload& workload) {
  result.status = workload.all_count ? Status::ok : Status::unreadable;
  result.detail = std::move(cause);
  result.faulty_suspects = 0;
  result.faulty_names.clear();
  result.ranks.clear();
  if (workload.all_count)
    result.remarks.push_back({"listed versions that are unreadable, and count as misses", 1, result.detail});
}

void LoadedBatch::read_version(const Workload& workload, const Plan& plan, std::size_t index) {
  VersionResult& result = results.versions[index - place.first];
  const bool by_top_k = plan.settings().protocol == Protocol::top_k;
  JudgedVersion version;
  Suspects& suspects = version.suspects;
  std::optional<Version> whole;
  if (!plan.needs_whole_versions()) suspects = load(index);
  // A pack of an earlier format lists all the faulty units only with the whole version.
  if (plan.needs_whole_versions() || (by_top_k && !suspects.fault_list)) {
    whole = workload.read(index);
    if (!workload.faults_given || by_top_k)
      take_faults_from_tables({index, result.name, *whole, workload.level, &workload.projects}, *whole, plan);
    if (by_top_k && whole->read_summary.lacks_unmatched_faults)
      result.remarks.push_back(
          {"versions whose MAP lacks the fault lines that match no unit, until they are packed again", 1, ""});
    suspects = find_scored_suspects(*whole);
  }
  results.fingerprint += hash_bytes(result.name, suspects.digest());

  const bool has_own_methods = plan.outside_columns().size() < plan.methods().size();
  std::vector<OutsideList> lists;
  const auto read_lists = [&] {
    lists = plan.read_outside({index, result.name, *whole, workload.level, &workload.projects}, results.matches,
                              result.remarks);
  };
  std::optional<Candidates> candidates;
  if (whole && !plan.has_coverage() && has_own_methods) {
    read_lists();
    candidates = find_candidates(*whole, lists, plan, workload.level);
    suspects = std::move(candidates->suspects);
  }

  version.faulty = suspects.faulty(plan.settings().with_candidates);
  describe_version(suspects, version.faulty.size(), workload.faults_given, result);
  if (candidates) describe_candidates(result);
  if (plan.settings().samples_tests()) result.passing = sample_size(result.passing, plan.settings());
  result.notes = std::move(suspects.notes);
  if (by_top_k ? !list_faulty_units(workload, plan, version, result) : result.status != Status::ok) return;
  EffortRule::check(plan.settings().target, suspects.faults);

  const bool needs_scoring = !by_top_k || (!version.faulty.empty() && has_own_methods);
  Extras& extras = version.extras;
  extras.version = index;
  if (whole) {
    if (needs_scoring) plan.add_evidence(*whole, suspects, extras);
    if (plan.needs_evidence())
      results.fingerprint += hash_evidence(whole->unjoined ? *whole->unjoined : *whole, result.name);
    if (by_top_k) name_unmatched_faults(*whole);
    if (!candidates) read_lists();
    if (needs_scoring)
      plan.add_outside(candidates ? candidates->version : *whole, suspects, candidates ? candidates->lists : lists,
                       extras);
    results.fingerprint +=
        hash_outside_scores(extras.outside, result.name) + hash_outside_scores(extras.columns, result.name);
    if (by_top_k) rank_by_outside_lists(plan, *whole, lists, result);
  }
  if (needs_scoring) add_tasks(plan, {index - place.first, std::move(version)});
}

void LoadedBatch::add_tasks(const Plan& plan, Scored version) {
  Scored& kept = scored.emplace_back(std::move(version));
  Task task = plan.task(kept.version.suspects, kept.version.faulty);
  if (!plan.settings().samples_tests()) return tasks.push_back(task);

  const SampledSuites& samples =
      kept.samples.emplace(task.columns, results.versions[kept.result].name, plan.settings());
  task.counts = nullptr;
  for (std::uint32_t repeat = 0; repeat < plan.settings().repeats; ++repeat) {
    task.columns = samples.columns(repeat);
    tasks.push_back(task);
  }
}

// Returns whether the version counts under Top-k.
bool LoadedBatch::list_faulty_units(const Workload& workload, const Plan& plan, JudgedVersion& version,
                                    VersionResult& result) {
  const FaultList& list = *version.suspects.fault_list;
  if (!list.is_given && !workload.all_count) {
    result.status = Status::no_faults_given;
    if (result.failing == 0) result.detail = "no list of its faults was found";
    return false;
  }
  // The version counts, and its detail says why Doric's own methods can find nothing in it.
  if (result.failing + result.passing == 0 || result.faults == 0)
    result.detail = result.faults == 0 ? "no unit is listed as faulty" : "";
  result.status = Status::ok;
  version.rank_slots.resize(version.faulty.size());
  for (const FaultList::Entry& entry : list.entries) {
    if (entry.is_candidate && !plan.settings().with_candidates) continue;
    if (entry.suspect != Faults::nowhere)
      version.rank_slots[static_cast<std::size_t>(std::ranges::lower_bound(version.faulty, entry.suspect) -
                                                  version.faulty.begin())] =
          static_cast<std::uint32_t>(result.faulty_names.size());
    results.fingerprint += hash_bytes(result.faulty_names.emplace_back(entry.name), hash_bytes(result.name));
  }
  result.ranks.resize(result.faulty_names.size() * plan.methods().size() * plan.settings().repeats);
  return true;
}

void LoadedBatch::rank_by_outside_lists(const Plan& plan, const Version& whole, std::span<const OutsideList> lists,
                                        VersionResult& result) {
  const Settings& settings = plan.settings();
  const std::vector<std::uint32_t> faulty = whole.faults.counted(settings.with_candidates);
  std::vector<std::uint32_t> slots(faulty.size());
  std::iota(slots.begin(), slots.end(), 0);
  RankRule rule(settings.ties, settings.cut);
  for (std::size_t index = 0; const std::size_t column : plan.outside_columns()) {
    const OutsideList& list = lists[index++];
    FaultRank* const ranks = result.ranks.data() + column * faulty.size();
    if (plan.methods()[column].given_ranks) {
      rule.copy_ranks(list, faulty, ranks);
    } else {
      rule.write_ranks(find_in_list(list, faulty, settings.ties, !whole.failed.empty()), slots, ranks);
    }
    for (std::size_t repeat = 1; repeat < settings.repeats; ++repeat)
      std::copy_n(ranks, faulty.size(), ranks + repeat * plan.methods().size() * faulty.size());
    results.fingerprint += hash_outside_scores(OutsideScores{keys_by_unit(list, whole.units.size())}, result.name);
  }
}

}  // namespace doric
