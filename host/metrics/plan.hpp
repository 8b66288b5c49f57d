// What to score, and how.
#pragma once

#include <atomic>

#include "host/methods/catalogue.hpp"
#include "host/methods/columns/column_formula.hpp"
#include "host/methods/outside_rankings.hpp"
#include "host/metrics/settings.hpp"
#include "io/model/suspects.hpp"
#include "kernels/backend.hpp"

namespace doric {

// A front end that makes many short runs sets this before it scores. The GPU's memory is then kept for the next run.
inline std::atomic<bool> keeps_gpu_between_runs = false;

// Methods in catalogue order, with their formulas compiled into one program.
class Plan {
 public:
  // `unranked` has the user's formulas, rankings and features that formulas may name, but that are not among the
  // methods.
  Plan(std::vector<Method> methods, const Settings& settings, std::vector<Method> unranked = {},
       bool has_coverage = true);
  // Returns a plan of other methods, which may name all that these can.
  Plan with_methods(std::vector<Method> methods, const Settings& settings) const;

  const std::vector<Method>& methods() const { return methods_; }
  std::vector<std::string> method_names() const;
  // Both lists of columns are sorted. Together they are all of methods().
  std::span<const std::size_t> formula_columns() const { return formula_columns_; }
  std::span<const std::size_t> technique_columns() const { return technique_columns_; }
  const Settings& settings() const { return settings_; }
  Job job() const {
    return {&program_, settings_.smoothing,    settings_.weight.base(),         settings_.ties == Ties::first, samples_,
            false,     keeps_gpu_between_runs, settings_.needs_every_standing()};
  }
  // The suspects and `faulty` must outlive the task. With too many faulty suspects for standings, it asks for values.
  Task task(const Suspects& suspects, std::span<const std::uint32_t> faulty) const;

  // Outside rankings and clues go by the names of units, so they need the whole version.
  bool needs_evidence() const { return needs_evidence_; }
  bool needs_whole_versions() const { return !outside_sources_.empty() || needs_evidence_; }
  // If not, a version's candidates are the units that the outside sources list.
  bool has_coverage() const { return has_coverage_; }
  // The columns of the methods that are outside rankings.
  std::span<const std::size_t> outside_columns() const { return outside_columns_; }
  // Returns the outside methods, and then the tables of features and the rankings that only formulas use.
  std::span<const Method> outside_sources() const { return outside_sources_; }
  // Reads each outside source's list, and adds its counts to `counts`, which it makes as long.
  std::vector<OutsideList> read_outside(const VersionToRank& asked, std::vector<MatchCounts>& counts,
                                        std::vector<MethodWarning>& warnings) const;
  void add_evidence(const Version& version, const Suspects& suspects, Extras& extras) const;
  void add_outside(const Version& version, const Suspects& suspects, std::span<const OutsideList> lists,
                   Extras& extras) const;

  // How many times longer a version takes than under the default methods, roughly.
  std::uint64_t cost() const { return cost_; }

 private:
  void find_outside_sources();
  void compile();
  void add_needs(const TechniqueKind& technique);

  std::vector<Method> methods_;
  std::vector<Method> unranked_;
  bool has_coverage_;
  std::vector<Method> outside_sources_;
  std::shared_ptr<const std::vector<Column>> columns_;  // null unless some formula needs one
  Settings settings_;
  Program program_;
  std::vector<std::size_t> formula_columns_;
  std::vector<std::size_t> technique_columns_;
  std::vector<std::size_t> outside_columns_;
  std::uint64_t cost_ = 1;
  bool samples_ = false;
  bool needs_evidence_ = false;
};

}  // namespace doric
