#include "host/eval/summary.hpp"

#include <algorithm>
#include <numeric>

#include "io/find/naming.hpp"

namespace doric {

void Summariser::add(const ResultBatch& batch) {
  const double* efforts = batch.efforts.data();
  for (const VersionResult& version : batch.versions) {
    if (version.status != Status::ok) continue;
    prepared_.prepare({efforts, methods_}, version.units);
    efforts += methods_;
    by_faults_.try_emplace(version.faults, methods_).first->second.add(prepared_);
    if (!on_project_) continue;
    if (project_of(version.name) != project_name_) {
      finish_project();
      project_name_ = project_of(version.name);
    }
    project_.add(prepared_);
  }
}

void Summariser::finish_project() {
  if (project_.versions() == 0) return;
  on_project_({"project=" + project_name_, project_.versions(), project_.figures()});
  project_.clear();
}

std::vector<GroupSummary> Summariser::finish() {
  finish_project();
  if (by_faults_.empty()) return {};
  std::vector<GroupSummary> groups(1);
  for (auto& [faults, tally] : by_faults_)
    groups.push_back({"faults=" + std::to_string(faults), tally.versions(), tally.figures()});
  EffortTally& all = by_faults_.begin()->second;
  for (auto other = std::next(by_faults_.begin()); other != by_faults_.end(); ++other) all.merge(other->second);
  groups[0] = {"all", all.versions(), by_faults_.size() == 1 ? groups[1].figures : all.figures()};
  return groups;
}

std::vector<std::size_t> leaderboard_order(std::span<const Figures> figures) {
  std::vector<std::size_t> order(figures.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t method) { return figures[method].accuracy; });
  return order;
}

}  // namespace doric
