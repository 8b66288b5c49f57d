#include "host/metrics/summary.hpp"

#include <algorithm>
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
    if (project_of(version.name) != project_name_) {
      finish_project();
      project_name_ = project_of(version.name);
    }
    in_project_.try_emplace(version.faults, methods_).first->second.add({efforts, methods_}, version.units);
    efforts += methods_;
  }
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
