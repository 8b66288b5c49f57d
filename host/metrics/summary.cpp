#include "host/metrics/summary.hpp"

#include <algorithm>
#include <cassert>

#include "io/corpus/naming.hpp"

namespace doric {
namespace {

// Uses the tallies up.
GroupSummary summarise(std::string name, std::map<std::uint32_t, Tally>& tallies, std::uint32_t repeats) {
  Tally& all = tallies.begin()->second;
  for (auto other = std::next(tallies.begin()); other != tallies.end(); ++other) all.merge(other->second);
  GroupSummary summary = all.summary(std::move(name), repeats);
  tallies.clear();
  return summary;
}

std::vector<const VersionResult*> usable_versions(const ResultBatch& batch) {
  std::vector<const VersionResult*> usable;
  for (const VersionResult& version : batch.versions) {
    if (version.status == Status::ok) usable.push_back(&version);
  }
  return usable;
}

}  // namespace

Observation ResultLayout::observe(const ResultBatch& batch, std::size_t row, const VersionResult& version,
                                  std::size_t method, std::size_t repeat) const {
  if (protocol == Protocol::top_k)
    return Observation::of_ranks(version.ranks_by(repeat * methods + method), cut,
                                 version.failing + version.passing == 0 ? 0 : version.units, needs_all);
  const std::size_t cell = (row * repeats + repeat) * methods + method;
  return Observation::of_effort(batch.efforts[cell], batch.ties.empty() ? TieSize{0, 1} : batch.ties[cell],
                                version.units);
}

std::vector<double> ResultLayout::mean_efforts(const ResultBatch& batch) const {
  std::vector<double> means(batch.efforts.size() / repeats);
  for (std::size_t row = 0; row * methods < batch.efforts.size(); ++row) {
    double* const sums = &means[row / repeats * methods];
    std::transform(sums, sums + methods, &batch.efforts[row * methods], sums, std::plus{});
  }
  for (double& mean : means) mean /= repeats;
  return means;
}

std::vector<Observation> Summariser::prepare(const ResultBatch& batch) const {
  std::vector<Observation> prepared;
  if (layout_.protocol == Protocol::effort) return prepared;
  const std::vector<const VersionResult*> usable = usable_versions(batch);
  prepared.reserve(usable.size() * layout_.repeats * layout_.methods);
  for (std::size_t row = 0; row < usable.size(); ++row) {
    for (std::size_t repeat = 0; repeat < layout_.repeats; ++repeat) {
      for (std::size_t method = 0; method < layout_.methods; ++method)
        prepared.push_back(layout_.observe(batch, row, *usable[row], method, repeat));
    }
  }
  return prepared;
}

void Summariser::add(const ResultBatch& batch, std::span<const Observation> prepared) {
  for (std::size_t row = 0; const VersionResult* version : usable_versions(batch))
    add(batch, prepared, row++, *version);
}

void Summariser::add(const ResultBatch& batch, std::span<const Observation> prepared, std::size_t row,
                     const VersionResult& version) {
  assert(version.status == Status::ok);
  if (project_of(version.name) != project_name_) {
    finish_project();
    project_name_ = project_of(version.name);
  }
  const bool by_effort = layout_.protocol == Protocol::effort;
  Tally& tally = in_project_.try_emplace(by_effort ? version.faults : 0, layout_.methods).first->second;
  for (std::size_t repeat = 0; repeat < layout_.repeats; ++repeat) {
    const auto own = [&](auto cells) {
      return cells.empty() ? cells : cells.subspan((row * layout_.repeats + repeat) * layout_.methods, layout_.methods);
    };
    by_effort ? tally.add(own(std::span(batch.efforts)), own(std::span(batch.ties)), version.units, *tie_cache_)
              : tally.add(own(prepared));
  }
}

void Summariser::finish_project() {
  for (const auto& [faults, tally] : in_project_)
    in_all_.try_emplace(faults, layout_.methods).first->second.merge(tally);
  if (on_project_ && !in_project_.empty())
    on_project_(summarise("project=" + project_name_, in_project_, layout_.repeats));
  in_project_.clear();
}

std::vector<GroupSummary> Summariser::finish() {
  finish_project();
  if (in_all_.empty()) return {};
  std::vector<GroupSummary> groups(1);
  for (auto& [faults, tally] : in_all_) {
    if (layout_.protocol == Protocol::effort)
      groups.push_back(tally.summary("faults=" + std::to_string(faults), layout_.repeats));
  }
  groups[0] = groups.size() == 2 ? groups[1] : summarise("all", in_all_, layout_.repeats);
  groups[0].name = "all";
  return groups;
}

std::vector<GroupSummary> summarise_all(const ResultBatch& results, const ResultLayout& layout) {
  std::vector<std::pair<const VersionResult*, std::size_t>> rows;
  for (const VersionResult* version : usable_versions(results)) rows.emplace_back(version, rows.size());
  std::ranges::stable_sort(rows, {}, [](const auto& row) { return std::string_view(row.first->name); });
  std::vector<GroupSummary> projects;
  Summariser summariser(layout, [&](const GroupSummary& project) { projects.push_back(project); });
  const std::vector<Observation> prepared = summariser.prepare(results);
  for (const auto& [version, row] : rows) summariser.add(results, prepared, row, *version);
  std::vector<GroupSummary> groups = summariser.finish();
  if (!groups.empty()) groups.insert(groups.begin() + 1, projects.begin(), projects.end());
  return groups;
}

}  // namespace doric
