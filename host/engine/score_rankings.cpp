// Scores a corpus by listing each method's ranking of each version.
#include <algorithm>
#include <cmath>

#include "host/engine/loaded_batch.hpp"
#include "host/engine/ranking.hpp"
#include "host/engine/score_batches.hpp"
#include "host/engine/top_k_versions.hpp"
#include "host/metrics/effort_rule.hpp"
#include "host/metrics/top_k.hpp"
#include "io/base/hash.hpp"
#include "io/corpus.hpp"
#include "io/text/numbers.hpp"

namespace doric {
namespace {

// `faulty` lists units, rising.
std::vector<Placed> place_units(std::span<const RankedUnit> ranking, std::span<const std::uint32_t> faulty) {
  std::vector<Placed> order(ranking.size(), {false});
  for (std::size_t first = 0; first < ranking.size(); first += ranking[first].tied) order[first].starts_tie = true;
  for (std::size_t place = 0; place < ranking.size(); ++place) {
    if (ranking[place].faulty)
      order[place].faulty =
          static_cast<std::uint32_t>(std::ranges::lower_bound(faulty, ranking[place].unit) - faulty.begin());
  }
  return order;
}

std::vector<FaultPosition> positions_of(std::span<const Placed> order, std::size_t faulty, Ties ties) {
  std::vector<FaultPosition> positions(faulty);
  std::uint32_t above = 0;
  for (auto first = order.begin(), end = first; first != order.end(); first = end) {
    end = std::find_if(first + 1, order.end(), [](const Placed& placed) { return placed.starts_tie; });
    const auto clean = static_cast<std::uint32_t>(std::ranges::count(first, end, Placed::innocent, &Placed::faulty));
    std::uint32_t before = 0;
    for (const Placed& placed : std::span(first, end)) {
      placed.faulty == Placed::innocent
          ? void(++before)
          : void(positions[placed.faulty] = {above, ties == Ties::first ? before : clean});
    }
    above += clean;
  }
  return positions;
}

class RankingScorer {
 public:
  RankingScorer(const Workload& workload, const Plan& plan)
      : workload_(workload), plan_(plan), settings_(plan.settings()), ranker_(plan) {}

  void score(std::size_t index, ResultBatch& batch) {
    VersionResult& result = batch.versions.emplace_back();
    result.name = workload_.name(index);
    const std::size_t efforts_before = batch.efforts.size();
    const auto cause = try_reading([&] {
      Version version = workload_.read(index);
      if (settings_.protocol == Protocol::top_k) prepare_for_top_k(result.name, version, plan_);
      Suspects suspects = find_suspects(version);
      batch.fingerprint += hash_bytes(result.name, suspects.digest());
      describe_version(suspects, suspects.faulty(settings_.with_candidates).size(), workload_.faults_given, result);
      result.notes = std::move(suspects.notes);
      const VersionToRank asked{index, result.name, version};
      settings_.protocol == Protocol::top_k ? find_ranks(asked, result, batch)
                                            : find_efforts(asked, suspects, result, batch);
    });
    if (!cause) return;
    batch.efforts.resize(efforts_before);
    result = {.name = result.name, .detail = *cause, .notes = {}};
    if (!workload_.all_count) return;
    // A listed version is a miss if it cannot be read.
    result.status = Status::ok;
    result.remarks.push_back({"listed versions that are unreadable, and count as misses", 1, *cause});
  }

  std::string backend_name() const { return ranker_.backend_name(); }

 private:
  void rank(const VersionToRank& asked, std::span<const OutsideList> outside, VersionResult& result,
            const Ranker::Visitor& visit) {
    std::ranges::move(ranker_.rank(asked.version, {{}, outside, true}, visit), std::back_inserter(result.remarks));
  }

  void find_efforts(const VersionToRank& asked, const Suspects& suspects, VersionResult& result, ResultBatch& batch) {
    if (result.status != Status::ok) return;
    EffortRule::check(settings_.target, suspects.faults);
    std::vector<std::uint32_t> faulty = suspects.faulty(settings_.with_candidates);
    EffortRule rule(settings_.target, settings_.ties);
    rule.reset(suspects.faults, faulty);
    for (std::uint32_t& suspect : faulty) suspect = suspects.unit_of[suspect];
    const std::vector<OutsideList> outside = plan_.read_outside(asked, batch.matches, result.remarks);
    rank(asked, outside, result, [&](std::size_t /*method*/, std::span<const RankedUnit> ranking) {
      batch.efforts.push_back(rule.effort(positions_of(place_units(ranking, faulty), faulty.size(), settings_.ties)));
    });
  }

  void find_ranks(const VersionToRank& asked, VersionResult& result, ResultBatch& batch) {
    const Version& version = asked.version;
    if (!version.has_fault_list && version.faults.count == 0 && !workload_.all_count) {
      result.status = Status::no_faults_given;
      if (result.failing == 0) result.detail = "no list of its faults was found";
      return;
    }
    // The version counts, and its detail says why Doric's own methods can find nothing in it.
    if (version.failed.empty() || result.faults == 0)
      result.detail = result.faults == 0 ? "no unit is listed as faulty" : "";
    result.status = Status::ok;
    const std::vector<std::uint32_t> faulty = version.faults.counted(settings_.with_candidates);
    for (const std::uint32_t unit : faulty)
      batch.fingerprint += hash_bytes(result.faulty_names.emplace_back(version.units[unit]), hash_bytes(result.name));
    result.ranks.assign(faulty.size() * plan_.methods().size(), 0);
    const auto ranks_by = [&](std::size_t method) {
      return std::span(result.ranks).subspan(method * faulty.size(), faulty.size());
    };

    const std::vector<OutsideList> outside = plan_.read_outside(asked, batch.matches, result.remarks);
    for (const std::size_t column : plan_.outside_columns()) {
      const Method& method = plan_.methods()[column];
      const OutsideList& list = outside[method.row];
      if (method.given_ranks) {
        copy_given_ranks(list, faulty, ranks_by(column));
      } else {
        write_ranks(place_entries(list, faulty, !version.failed.empty(), version.unjoined != nullptr), settings_.ties,
                    settings_.cut, ranks_by(column));
      }
      batch.fingerprint += hash_outside_scores({keys_by_unit(list, version.units.size())}, result.name);
    }
    if (result.faulty_suspects == 0 || plan_.outside_columns().size() == plan_.methods().size()) return;
    rank(asked, outside, result, [&](std::size_t method, std::span<const RankedUnit> ranking) {
      if (!plan_.methods()[method].outside)
        write_ranks(place_units(ranking, faulty), settings_.ties, settings_.cut, ranks_by(method));
    });
  }

  // Units that share a name, or a name without parameters, take the ranks of that name in turn.
  void copy_given_ranks(const OutsideList& list, std::span<const std::uint32_t> faulty, std::span<double> ranks) const {
    for (const OutsideList::Entry& entry : list.entries) {
      if (std::isnan(entry.score) || (settings_.cut != 0 && -entry.score > settings_.cut)) continue;
      for (std::size_t index = 0; index < faulty.size(); ++index) {
        if (ranks[index] != 0 || std::ranges::count(entry.units, faulty[index]) == 0) continue;
        ranks[index] = round_as_written(-entry.score);
        break;
      }
    }
  }

  const Workload& workload_;
  const Plan& plan_;
  const Settings& settings_;
  Ranker ranker_;
};

}  // namespace

BackendUsage score_rankings(const Workload& workload, const Plan& plan, const BatchHandler& handle) {
  // Each Ranker has a back end of its own, and one device serves only one.
  const bool on_gpu = plan.settings().backend == BackendChoice::cuda;
  std::vector<std::optional<RankingScorer>> scorers(on_gpu ? 1 : plan.settings().threads);
  BackendUsage usage;
  run_batches(workload.weights, std::uint64_t{1} << 19, static_cast<unsigned>(scorers.size()),
              [&](std::size_t first, std::size_t end, unsigned worker) -> Delivery {
                if (!scorers[worker]) scorers[worker].emplace(workload, plan);
                const auto batch = std::make_shared<ResultBatch>();
                for (std::size_t index = first; index < end; ++index) scorers[worker]->score(index, *batch);
                return [&, batch, deliver = handle(*batch)] {
                  (on_gpu ? usage.gpu_versions : usage.cpu_versions) +=
                      std::ranges::count(batch->versions, Status::ok, &VersionResult::status);
                  deliver();
                };
              });
  if (on_gpu && scorers[0]) usage.gpu = scorers[0]->backend_name();
  return usage;
}

}  // namespace doric
