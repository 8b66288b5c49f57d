#include "host/results/history.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/results/folder_layout.hpp"
#include "host/results/pairing.hpp"
#include "host/results/run_json.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/text/file.hpp"

namespace doric {
namespace {

// One bad night must not hide the others, so it is only added to `left_out`.
std::vector<std::string> in_order_of_start(std::span<const std::string> folders, std::vector<std::string>& left_out) {
  std::vector<std::pair<std::string, std::string>> runs;
  for (const std::string& folder : folders) {
    try {
      const Results results = read_versions_of(folder);
      if (results.usable.empty()) throw InputError(folder, 0, "the run has no usable version");
      runs.emplace_back(results.run.started, folder);
    } catch (const InputError& error) {
      left_out.emplace_back(error.what());
    }
  }
  if (runs.empty()) throw Error(left_out[0]);
  if (std::ranges::none_of(runs, [](const auto& run) { return run.first.empty(); }))
    std::ranges::stable_sort(runs, {}, &std::pair<std::string, std::string>::first);
  std::vector<std::string> ordered;
  ordered.reserve(runs.size());
  for (auto& run : runs) ordered.push_back(std::move(run.second));
  return ordered;
}

std::string changes_between(const Results& before, const Results& after) {
  std::vector<std::string> changes = differences(before.run, after.run);
  const auto partners = pair_rows(before, after);
  const auto lost =
      static_cast<std::size_t>(std::ranges::count(partners, false, &std::optional<std::size_t>::has_value));
  const std::size_t added = after.usable.size() + lost - partners.size();
  if (added + lost > 0) {
    changes.push_back(fmt::format("corpus: {} new, {} lost", added, lost));
  } else if (changes.empty() && before.run.fingerprint && after.run.fingerprint &&
             before.run.fingerprint != after.run.fingerprint) {
    changes.emplace_back("corpus: the same versions, with other contents");
  }
  for (const auto& [what, field] :
       {std::pair("Doric", &RunRecord::program_version), {"processor", &RunRecord::processor}}) {
    if (!(before.run.*field).empty() && before.run.*field != after.run.*field)
      changes.push_back(fmt::format("{}: {} -> {}", what, before.run.*field, after.run.*field));
  }
  return join(changes, "; ");
}

}  // namespace

History::History(std::span<const std::string> folders, std::string_view also) {
  const std::vector<std::string> ordered = in_order_of_start(folders, left_out_);
  latest_ = read_versions_of(ordered.back());
  is_shared_.assign(latest_.usable.size(), true);
  const Protocol protocol = latest_.run.protocol();
  Results previous;
  for (const std::string& folder : ordered) {
    Results results = read_versions_of(folder);
    if (results.run.protocol() != protocol)
      throw InputError(folder, 0,
                       "it was judged by another protocol than the latest run, so their figures cannot be compared");
    const auto partners = pair_rows(latest_, results);
    for (std::size_t row = 0; row < partners.size(); ++row) is_shared_[row] = is_shared_[row] && partners[row];
    if (shared_versions() == 0)
      throw InputError(folder, 0, "with this run, no usable version is left that all runs share");
    runs_.push_back({folder, results.run.started, results.run.label, results.usable.size(),
                     results.run.find_seconds + results.run.score_seconds,
                     runs_.empty() ? "" : changes_between(previous, results)});
    previous = std::move(results);
  }

  const std::string main = find_figure(also, protocol).name;
  figures_ = figures_of(protocol);
  std::erase_if(figures_, [&](const Figure& figure) {
    return protocol == Protocol::effort && figure.name != main &&
           !is_one_of(figure.name, {"accuracy", "median", "exam", "mrr", "n0", "n1", "n5", "n10"});
  });
  main_figure_ = static_cast<std::size_t>(std::ranges::find(figures_, main, &Figure::name) - figures_.begin());
}

std::size_t History::shared_versions() const { return static_cast<std::size_t>(std::ranges::count(is_shared_, true)); }

RunFigures History::figures_of_run(std::size_t run) const {
  const Results results = read_results(runs_[run].path);
  const auto partners = pair_rows(latest_, results);
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < partners.size(); ++row) {
    if (const auto& partner = partners[row]; is_shared_[row] && partner) rows.push_back(*partner);
  }
  RunFigures found{results.methods, {}};
  std::vector<Observation> seen(rows.size());
  for (std::size_t method = 0; method < results.methods.size(); ++method) {
    std::ranges::transform(rows, seen.begin(), [&](std::size_t row) { return results.observation(row, method); });
    std::vector<double>& own = found.values.emplace_back();
    for (const Figure& figure : figures_) {
      std::vector<double> values(seen.size());
      std::ranges::transform(seen, values.begin(), std::cref(figure.of_version));
      own.push_back(figure.over(std::move(values)));
    }
  }
  return found;
}

}  // namespace doric
