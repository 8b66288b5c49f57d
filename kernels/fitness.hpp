// The fitness of evolving formulas, which both back ends work out to the same integer.
//
// A TrainingVersion holds the distinct rows of one version's columns. A formula is a list of Steps for a machine with
// an accumulator and a small stack. A Trial asks for one formula's loss, summed over the versions inside or outside one
// fold. The columns go to a FitnessBackend once, and it then measures batch after batch of trials.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "kernels/key.hpp"

namespace doric::fitness {

inline constexpr std::uint32_t row_multiple = 8;
inline constexpr std::uint32_t most_pushes = 4;
// This is added to every divisor. Many features are often 0, and 0/0 would put a fault below all other candidates.
inline constexpr double divisor_guard = 1e-9;

// The rows that hold a faulty candidate come first. Rows of no weight pad their number to a row_multiple.
struct TrainingVersion {
  const double* values = nullptr;          // column by column
  const std::uint64_t* weights = nullptr;  // each row's innocent candidates, plus 2^32 times its faulty ones
  std::uint32_t rows = 0;
  std::uint32_t faulty_rows = 0;
  std::uint32_t units = 0;
};

inline constexpr std::uint64_t faulty_weight = std::uint64_t{1} << 32;

struct TrainingSet {
  std::span<const TrainingVersion> versions;
  std::size_t columns = 0;
  std::span<const std::uint32_t> folds;  // of each version, repeat after repeat
};

struct Step {
  // `push` saves the accumulator before it loads. `root` is that of the absolute value, and has no operand.
  enum class Action : std::uint8_t { load, push, add, subtract, subtract_from, multiply, divide, divide_into, root };
  enum class Source : std::uint8_t { constant, column, stack };

  Action action = Action::load;
  Source source = Source::constant;
  std::uint32_t column = 0;
  double constant = 0;
};

struct Trial {
  std::uint32_t first_step = 0;
  std::uint32_t end_step = 0;
  std::uint32_t repeat = 0;
  std::uint32_t fold = 0;
  std::uint32_t is_held_out = 0;  // if set, the fold's versions count, and otherwise all the others

  DORIC_SHARED bool counts(const std::uint32_t* folds, std::size_t versions, std::size_t version) const {
    return (folds[repeat * versions + version] == fold) == (is_held_out != 0);
  }
};

// Turns the standing of a version's first fault into a loss.
struct LossRule {
  enum class Figure : std::uint8_t { effort, exam, reciprocal_rank, top_k };
  enum class Ties : std::uint8_t { expected, average, best, worst };
  // Losses are whole multiples of 1/scale, so that their sum is the same in any order.
  static constexpr double scale = 1 << 24;
  // Places in a tie are weighed one by one up to here, which covers Top-10. The rest count at their mean place.
  static constexpr std::uint32_t exact_places = 16;

  Figure figure = Figure::effort;
  Ties ties = Ties::expected;
  std::uint32_t k = 1;

  DORIC_SHARED double at(double effort, std::uint32_t units) const {
    if (figure == Figure::effort) return effort;
    if (figure == Figure::exam) return (effort + 1) / units;
    return figure == Figure::top_k ? (effort + 1 > k ? 1.0 : 0.0) : 1 - 1 / (effort + 1);
  }

  // `above` and `tied` are sums of row weights.
  DORIC_SHARED std::uint64_t loss(std::uint64_t above, std::uint64_t tied, std::uint32_t units) const {
    double innocent = static_cast<std::uint32_t>(tied);
    const double faulty = static_cast<std::uint32_t>(tied >> 32);
    double before = static_cast<std::uint32_t>(above);
    double sum = 0;
    double unfound = 1;
    for (std::uint32_t place = 0;
         ties == Ties::expected && figure >= Figure::reciprocal_rank && place < exact_places && innocent > 0; ++place) {
      const double chance = unfound * faulty / (innocent-- + faulty);
      sum += chance * at(before++, units);
      unfound -= chance;
    }
    sum += unfound * at(before + (ties == Ties::best    ? 0
                                  : ties == Ties::worst ? innocent
                                                        : innocent / (faulty + 1)),
                        units);
    return static_cast<std::uint64_t>(sum * scale + 0.5);  // NOLINT(bugprone-incorrect-roundings): never negative
  }
};

// Returns the loss of a version whose rows have these scores.
std::uint64_t loss_of_scores(const TrainingVersion& version, const double* scores, const LossRule& rule);
// Writes the loss of each trial, on the calling thread. Any number of threads may call it.
void measure_on_cpu(const TrainingSet& set, const LossRule& rule, std::span<const Step> steps,
                    std::span<const Trial> trials, std::uint64_t* losses);

class FitnessBackend {
 public:
  virtual ~FitnessBackend() = default;
  virtual void measure(std::span<const Step> steps, std::span<const Trial> trials, std::uint64_t* losses) = 0;
  virtual std::string name() const = 0;
};

// Sends the columns to the GPU, where they stay. Throws a BackendError if there is no usable device, or it is too
// small.
std::unique_ptr<FitnessBackend> open_cuda_fitness(const TrainingSet& set, const LossRule& rule);

}  // namespace doric::fitness
