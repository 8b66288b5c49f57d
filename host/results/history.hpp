// Many runs of a changing corpus, on the versions that they all share.
#pragma once

#include "host/metrics/figure.hpp"
#include "host/results/results.hpp"

namespace doric {

struct HistoryRun {
  std::string path;
  std::string started;
  std::string label;
  std::size_t usable = 0;  // versions of its own corpus
  double seconds = 0;
  std::string changes = {};    // since the run before
  bool has_new_rules = false;  // if set, its figures cannot be compared with those of the run before
};

// A row of figures for each method.
struct RunFigures {
  std::vector<std::string> methods;
  std::vector<std::vector<double>> values;
};

// Only the latest run's list of versions is held, so memory does not grow with the number of runs.
class History {
 public:
  // Runs are ordered by their start if all recorded it, and else as given. `also` names a figure beyond the usual ones.
  History(std::span<const std::string> folders, std::string_view also);

  const std::vector<HistoryRun>& runs() const { return runs_; }
  // Why each of the other folders is not among the runs.
  const std::vector<std::string>& left_out() const { return left_out_; }
  const std::vector<Figure>& figures() const { return figures_; }
  // The place among figures() of the one that orders the methods.
  std::size_t main_figure() const { return main_figure_; }
  std::size_t shared_versions() const;
  // Returns the latest run's rules. If any run has average ties, those with expected ties are read by the average too.
  std::string rules() const { return latest_.run.rules(); }

  // Reads the run's folder. Threads may call this at the same time.
  RunFigures figures_of_run(std::size_t run) const;

 private:
  void choose_runs(std::span<const std::string> folders);

  Results latest_;
  std::vector<bool> is_shared_;  // for each of its usable versions
  std::vector<HistoryRun> runs_;
  std::vector<std::string> left_out_;
  std::vector<Figure> figures_;
  std::size_t main_figure_ = 0;
  bool goes_by_average_ = false;
};

}  // namespace doric
