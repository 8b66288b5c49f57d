// The one interface through which the host has batches of versions counted and scored.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

#include "kernels/columns.hpp"
#include "kernels/key.hpp"
#include "kernels/likelihood.hpp"
#include "kernels/program.hpp"
#include "kernels/search.hpp"
#include "kernels/standing.hpp"

namespace doric {

// Raw counts. nf and np follow from the version's numbers of failing and passing tests.
struct Spectrum {
  std::uint32_t ef = 0;
  std::uint32_t ep = 0;
};

// Suspects with the same pattern and the same ef + ep. No method can tell them apart.
struct Group {
  Likelihoods likelihoods;
  std::uint32_t member = 0;  // the column of any one of them
  std::uint32_t spectrum = 0;
};

// Neighbouring suspects of one group, from `begin` to the next stretch.
struct GroupRange {
  std::uint32_t begin = 0;
  std::uint32_t group = 0;
};

struct Counts;

// A suspect, and the coarser unit that it is a part of.
struct UnitPart {
  std::uint32_t unit = 0;
  std::uint32_t suspect = 0;
};

// A version to score. It must have a suspect.
struct Task {
  Columns columns;
  // Rising, and no more than Standing::most_marked. If there are any, formulas give standings in place of values.
  std::span<const std::uint32_t> marked = {};
  std::uint32_t cleared = 0;       // suspects that were left out as innocent; the posterior's prior still counts them
  const Counts* counts = nullptr;  // if the version was counted before, which saves the back end that work
  // If there are parts, standings count the coarser units, each of which stands where its best part does, and `marked`
  // lists such units. The parts are sorted by unit, and every unit from 0 to the last has one.
  std::span<const UnitPart> parts = {};
};

// One version's results, as views into the back end. Groups and spectra come in no fixed order.
struct Scores {
  // Rows of values may be read this far past their end, so that vector loops need no tail.
  static constexpr std::size_t value_padding = 32;

  Columns columns;
  std::span<const FailingTest> failing_tests;
  std::span<const GroupRange> stretches;
  std::span<const Group> groups;
  std::span<const Spectrum> spectra;
  const double* values = nullptr;  // a row for each formula
  std::size_t value_stride = 0;
  // Each formula has the standing of the marked suspect that it puts first. Under Job::stands_each, there is instead a
  // row of all formulas for each marked suspect.
  std::span<const Standing> standings = {};
  std::span<const float> posterior = {};  // for each group, of each of its suspects

  Key key(std::size_t formula, std::size_t spectrum) const { return key_of(values[formula * value_stride + spectrum]); }
  std::uint32_t runs(std::uint32_t group) const {
    const Spectrum& spectrum = spectra[groups[group].spectrum];
    return spectrum.ef + spectrum.ep;
  }
  std::uint32_t group_of(std::uint32_t suspect) const {
    return find_first_past(stretches, [=](const GroupRange& stretch) { return stretch.begin > suspect; })[-1].group;
  }
  std::uint32_t stretch_end(std::size_t stretch) const {
    return stretch + 1 < stretches.size() ? stretches[stretch + 1].begin : columns.suspects;
  }
};

// All of Scores that no method changes.
struct Counts {
  double base = 0;  // of the likelihoods
  std::vector<FailingTest> failing_tests;
  std::vector<GroupRange> stretches;
  std::vector<Group> groups;
  std::vector<Spectrum> spectra;

  Scores as_scores(const Columns& columns) const { return {columns, failing_tests, stretches, groups, spectra}; }
};

// What to compute. The program must outlive the back ends made for it.
struct Job {
  const Program* program = nullptr;
  double smoothing = 0.5;
  double base = 2;              // 1 + theta
  bool in_column_order = true;  // how standings count a tie
  bool samples = false;         // whether the posterior is wanted
  bool skip_jit = false;        // set for a job that is too short to repay compiling its formulas
  bool keeps_device = false;    // set if the GPU's memory is to stay allocated for the next job
  bool stands_each = false;     // set if every marked suspect's standing is wanted, and not only the first one's
};

// Where a back end's time and traffic went so far. The CPU leaves the GPU's fields at 0.
struct BackendCosts {
  double count_seconds = 0;  // popcounts, groups and likelihoods
  double score_seconds = 0;  // formulas
  double sample_seconds = 0;
  double copy_seconds = 0;
  std::uint64_t batches = 0;
  std::uint64_t launches = 0;
  std::uint64_t bytes_up = 0;
  std::uint64_t bytes_down = 0;
  std::uint64_t jit_slices = 0;  // slices of the formula program that the CPU ran as compiled code
};

class BackendError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// One instance serves one thread.
class Backend {
 public:
  using Consumer = std::function<void(std::size_t index, const Scores& scores)>;

  virtual ~Backend() = default;

  // Hands each version's scores to `consume`, in order; they last until it returns.
  virtual void score(std::span<const Task> batch, const Consumer& consume) = 0;
  virtual std::string name() const = 0;
  virtual BackendCosts costs() const = 0;
};

std::unique_ptr<Backend> make_cpu_backend(const Job& job);

}  // namespace doric
