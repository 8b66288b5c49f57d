#include "host/results/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "host/results/folder_layout.hpp"
#include "host/results/pairing.hpp"
#include "host/results/run_json.hpp"
#include "io/base/error.hpp"
#include "io/base/pipeline.hpp"
#include "io/base/strings.hpp"
#include "io/base/threads.hpp"
#include "io/files/file.hpp"

namespace doric {
namespace {

// One bad night must not hide the others, so it is only added to `left_out`.
std::vector<std::string> sound_runs_in_order(std::span<const std::string> folders, std::vector<std::string>& left_out) {
  std::vector<std::pair<std::string, std::string>> runs;
  run_each(folders.size(), available_threads(), [&](std::size_t index) -> Delivery {
    try {
      const Results results = read_results(folders[index]);
      if (results.usable.empty()) throw InputError(folders[index], 0, "the run has no usable version");
      return [&, index, started = results.run.started] { runs.emplace_back(started, folders[index]); };
    } catch (const InputError& error) {
      return [&, cause = std::string(error.what())] { left_out.push_back(cause); };
    }
  });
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

// The latest run says what the history is of, so the others are tried from there backwards.
void History::choose_runs(std::span<const std::string> folders) {
  const std::vector<std::string> ordered = sound_runs_in_order(folders, left_out_);
  latest_ = read_versions_of(ordered.back());
  is_shared_.assign(latest_.usable.size(), true);
  for (const std::string& folder : std::views::reverse(ordered)) {
    const Results results = read_versions_of(folder);
    const auto partners = pair_rows(latest_, results);
    std::vector<bool> still_shared = is_shared_;
    for (std::size_t row = 0; row < partners.size(); ++row) still_shared[row] = still_shared[row] && partners[row];
    if (results.run.protocol() != latest_.run.protocol()) {
      left_out_.push_back(folder + ": it was judged by another protocol than the latest run");
    } else if (std::ranges::count(still_shared, true) == 0) {
      left_out_.push_back(folder + ": it has none of the usable versions that the later runs share");
    } else {
      is_shared_ = std::move(still_shared);
      goes_by_average_ = goes_by_average_ || results.run.ties() == Ties::average;
      runs_.push_back({folder, results.run.started, results.run.label, results.usable.size(),
                       results.run.find_seconds + results.run.score_seconds});
    }
  }
  std::ranges::reverse(runs_);
}

History::History(std::span<const std::string> folders, std::string_view also) {
  choose_runs(folders);
  for (HistoryRun& run : runs_) {
    Results results = read_versions_of(run.path);
    if (goes_by_average_) results.judge_by_average();
    if (&run != runs_.data()) {
      run.changes = changes_between(latest_, results);
      run.has_new_rules = !differences_in_judging(latest_.run, results.run).empty();
    }
    latest_ = std::move(results);
  }
  const Protocol protocol = latest_.run.protocol();
  const std::string main = find_figure(also, protocol).name;
  figures_ = figures_of(protocol, latest_.run.ties());
  std::erase_if(figures_, [&](const Figure& figure) {
    return protocol == Protocol::effort && figure.name != main &&
           !is_one_of(figure.name, {"accuracy", "median", "exam", "mrr", "n0", "n1", "n5", "n10"});
  });
  main_figure_ = static_cast<std::size_t>(std::ranges::find(figures_, main, &Figure::name) - figures_.begin());
}

std::size_t History::shared_versions() const { return static_cast<std::size_t>(std::ranges::count(is_shared_, true)); }

RunFigures History::figures_of_run(std::size_t run) const {
  Results results = read_results(runs_[run].path);
  if (goes_by_average_) results.judge_by_average();
  const auto partners = pair_rows(latest_, results);
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < partners.size(); ++row) {
    if (const auto& partner = partners[row]; is_shared_[row] && partner) rows.push_back(*partner);
  }
  RunFigures found{results.methods, {}};
  for (std::size_t method = 0; method < results.methods.size(); ++method) {
    std::vector<double>& own = found.values.emplace_back();
    for (const Figure& figure : figures_) {
      std::vector<double> values(rows.size());
      std::ranges::transform(rows, values.begin(),
                             [&](std::size_t row) { return results.value(figure.of_version, row, method); });
      own.push_back(figure.over(std::move(values)));
    }
  }
  return found;
}

}  // namespace doric
