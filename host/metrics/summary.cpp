#include "host/metrics/summary.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "io/find/naming.hpp"

namespace doric {

namespace {

// Uses the tallies up.
GroupSummary summarise(std::string name, std::map<std::uint32_t, EffortTally>& tallies) {
  EffortTally& all = tallies.begin()->second;
  for (auto other = std::next(tallies.begin()); other != tallies.end(); ++other) all.merge(other->second);
  GroupSummary summary{std::move(name), all.versions(), all.figures()};
  tallies.clear();
  return summary;
}

}  // namespace

void Summariser::add(const ResultBatch& batch) {
  const double* efforts = batch.efforts.data();
  for (const VersionResult& version : batch.versions) {
    if (version.status != Status::ok) continue;
    add(version, {efforts, methods_});
    efforts += methods_;
  }
}

void Summariser::add(const VersionResult& version, std::span<const double> efforts) {
  assert(version.status == Status::ok && efforts.size() == methods_);
  if (project_of(version.name) != project_name_) {
    finish_project();
    project_name_ = project_of(version.name);
  }
  in_project_.try_emplace(version.faults, methods_).first->second.add(efforts, version.units);
}

std::vector<GroupSummary> summarise_all(const ResultBatch& results, std::size_t methods) {
  std::vector<std::pair<const VersionResult*, std::span<const double>>> rows;
  for (const VersionResult& version : results.versions) {
    if (version.status == Status::ok)
      rows.emplace_back(&version, std::span(results.efforts).subspan(rows.size() * methods, methods));
  }
  std::ranges::stable_sort(rows, {}, [](const auto& row) { return std::string_view(row.first->name); });
  std::vector<GroupSummary> projects;
  Summariser summariser(methods, [&](const GroupSummary& project) { projects.push_back(project); });
  for (const auto& [version, efforts] : rows) summariser.add(*version, efforts);
  std::vector<GroupSummary> groups = summariser.finish();
  if (!groups.empty()) groups.insert(groups.begin() + 1, projects.begin(), projects.end());
  return groups;
}

void Summariser::finish_project() {
  for (const auto& [faults, tally] : in_project_) in_all_.try_emplace(faults, methods_).first->second.merge(tally);
  if (on_project_ && !in_project_.empty()) on_project_(summarise("project=" + project_name_, in_project_));
  in_project_.clear();
}

std::vector<GroupSummary> Summariser::finish() {
  finish_project();
  if (in_all_.empty()) return {};
  std::vector<GroupSummary> groups(1);
  for (auto& [faults, tally] : in_all_)
    groups.push_back({"faults=" + std::to_string(faults), tally.versions(), tally.figures()});
  groups[0] =
      in_all_.size() == 1 ? GroupSummary{"all", groups[1].versions, groups[1].figures} : summarise("all", in_all_);
  return groups;
}

std::vector<std::size_t> leaderboard_order(std::span<const Figures> figures) {
  std::vector<std::size_t> order(figures.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t method) { return figures[method].accuracy; });
  return order;
}

}  // namespace doric
