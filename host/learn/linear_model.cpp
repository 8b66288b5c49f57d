#include "host/learn/linear_model.hpp"

#include <fmt/format.h>
#include <lbfgs.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "io/base/strings.hpp"

namespace doric {
namespace {

using fitness::TrainingVersion;

// The penalty is this times the squared length of the weights, against a likelihood that is summed over the versions.
constexpr double ridge = 3;

double faulty_in(std::uint64_t weight) { return static_cast<std::uint32_t>(weight / fitness::faulty_weight); }
double candidates_in(std::uint64_t weight) { return faulty_in(weight) + static_cast<std::uint32_t>(weight); }

// A model is written with six digits, which are more than its data can support.
double rounded(double value) { return parse_number<double>(fmt::format("{:.6g}", value)).value_or(0); }

std::span<const double> column_of(const TrainingVersion& version, std::size_t column) {
  return {version.values + column * version.rows, version.rows};
}

// What the training versions say of one column. Each version counts alike, however many candidates it has.
struct Scale {
  double mean = 0;
  double deviation = 0;  // within a version, since only differences there change a ranking
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  bool has_nan = false;
  bool has_infinity = false;

  double repaired(double value) const {
    return std::isnan(value) ? mean : has_infinity ? std::max(std::min(value, greatest), least) : value;
  }
};

Scale find_scale(std::span<const TrainingVersion> versions, std::size_t column) {
  Scale scale;
  double measured = 0;
  for (const TrainingVersion& version : versions) {
    double count = 0;
    double mean = 0;
    double squares = 0;
    for (std::size_t row = 0; const double value : column_of(version, column)) {
      const double weight = candidates_in(version.weights[row++]);
      scale.has_nan = scale.has_nan || std::isnan(value);
      scale.has_infinity = scale.has_infinity || std::isinf(value);
      if (!std::isfinite(value) || weight == 0) continue;
      // This is Welford's update, which leaves a constant column with no variance at all.
      const double gap = value - mean;
      mean += gap * (weight / (count += weight));
      squares += weight * gap * (value - mean);
      scale.least = std::min(scale.least, value);
      scale.greatest = std::max(scale.greatest, value);
    }
    if (count == 0) continue;
    ++measured;
    scale.mean += mean;
    scale.deviation += squares / count;
  }
  if (measured == 0) return {0, 0, 0, 0, scale.has_nan, scale.has_infinity};
  scale.mean = rounded(scale.mean / measured);
  scale.deviation = std::sqrt(scale.deviation / measured);
  return scale;
}

// The sum has a fixed order, and yet the compiler can use vectors for it.
double dot(std::span<const double> a, std::span<const double> b) {
  std::array<double, fitness::row_multiple> sums{};
  for (std::size_t first = 0; first < a.size(); first += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += a[first + lane] * b[first + lane];
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

class SoftmaxFit {
 public:
  SoftmaxFit(std::vector<TrainingVersion> versions, std::size_t columns, const Monitor& monitor)
      : versions_(std::move(versions)), monitor_(monitor) {
    for (std::size_t column = 0; column < columns; ++column) scales_.push_back(find_scale(versions_, column));
  }

  const Scale& scale(std::size_t column) const { return scales_[column]; }

  std::vector<double> find_weights() {
    const auto count = static_cast<int>(scales_.size());
    const std::unique_ptr<double, decltype(&lbfgs_free)> weights(lbfgs_malloc(count), lbfgs_free);
    std::fill_n(weights.get(), count, 0);
    lbfgs_parameter_t parameters;
    lbfgs_parameter_init(&parameters);
    parameters.m = 20;
    parameters.epsilon = 1e-3;
    parameters.max_iterations = 200;
    const auto evaluate = [](void* self, const double* at, double* slope, int /*count*/, double /*step*/) {
      return static_cast<SoftmaxFit*>(self)->loss(at, slope);
    };
    const auto should_stop = [](void* self, const double* /*at*/, const double* /*slope*/, double /*loss*/,
                                double /*length*/, double /*steepness*/, double /*step*/, int /*count*/,
                                int /*iteration*/, int /*trials*/) {
      return static_cast<int>(static_cast<SoftmaxFit*>(self)->monitor_.is_stopped());
    };
    // If a line search fails, which it does only next to the optimum, the library leaves the best weights so far.
    lbfgs(count, weights.get(), nullptr, evaluate, should_stop, this, &parameters);
    monitor_.throw_if_stopped();
    return {weights.get(), weights.get() + count};
  }

  // Returns the factor of a raw column that a weight on the standardised one comes to.
  double factor(std::size_t column, double weight) const {
    const double deviation = scales_[column].deviation;
    return std::isnormal(deviation) ? weight / deviation : 0;
  }

 private:
  std::span<const double> repaired_column(const TrainingVersion& version, std::size_t column) {
    const Scale& scale = scales_[column];
    if (!scale.has_nan && !scale.has_infinity) return column_of(version, column);
    repaired_.resize(version.rows);
    std::ranges::transform(column_of(version, column), repaired_.begin(),
                           [&](double value) { return scale.repaired(value); });
    return repaired_;
  }

  // Turns the first scores into their shares of a softmax, and returns the logarithm of its denominator.
  static double to_shares(std::span<double> scores, const std::uint64_t* weights, double (*count)(std::uint64_t)) {
    const double highest = std::ranges::max(scores);
    double sum = 0;
    for (std::size_t row = 0; row < scores.size(); ++row)
      sum += scores[row] = count(weights[row]) * elementary::exp(scores[row] - highest);
    for (double& share : scores) share /= sum;
    return highest + elementary::log(sum);
  }

  double loss(const double* weights, double* slope) {
    double loss = 0;
    for (std::size_t column = 0; column < scales_.size(); ++column) {
      loss += ridge * weights[column] * weights[column];
      slope[column] = 2 * ridge * weights[column];
    }
    for (const TrainingVersion& version : versions_) {
      shares_.assign(version.rows, 0);
      for (std::size_t column = 0; column < scales_.size(); ++column) {
        const double own = factor(column, weights[column]);
        std::ranges::transform(shares_, repaired_column(version, column), shares_.begin(),
                               [own](double sum, double value) { return sum + own * value; });
      }
      fault_shares_.assign(shares_.begin(), shares_.begin() + version.faulty_rows);
      loss += to_shares(shares_, version.weights, candidates_in) - to_shares(fault_shares_, version.weights, faulty_in);
      std::ranges::transform(shares_, fault_shares_, shares_.begin(), std::minus{});
      for (std::size_t column = 0; column < scales_.size(); ++column)
        slope[column] += factor(column, dot(shares_, repaired_column(version, column)));
    }
    return loss;
  }

  std::vector<TrainingVersion> versions_;
  const Monitor& monitor_;
  std::vector<Scale> scales_;
  std::vector<double> shares_;
  std::vector<double> fault_shares_;
  std::vector<double> repaired_;
};

// Returns the column with a missing value at the mean, and an infinite one at the end of the range.
std::string repaired_text(const ModelInput& input, const Scale& scale) {
  std::string text = scale.has_infinity
                         ? fmt::format("max(min({}, {}), {})", input.formula, scale.greatest, scale.least)
                         : input.formula;
  return scale.has_nan || input.may_be_missing
             ? fmt::format("if({0} == {0}, {1}, {2})", input.formula, text, scale.mean)
             : text;
}

}  // namespace

Model fit_linear_model(const fitness::TrainingSet& set, std::span<const ModelInput> inputs, Fit fit,
                       const fitness::LossRule& rule, const Monitor& monitor) {
  std::vector<TrainingVersion> training;
  for (std::size_t version = 0; version < set.versions.size(); ++version) {
    if (fit.trains_on(set, version)) training.push_back(set.versions[version]);
  }
  SoftmaxFit softmax(std::move(training), set.columns, monitor);
  Model model{"", {{}}, softmax.find_weights()};

  std::vector<double> factors;
  for (std::size_t column = 0; column < set.columns; ++column) {
    const double factor = factors.emplace_back(rounded(softmax.factor(column, model.weights[column])));
    const char* const sign = model.formula.empty() ? (factor < 0 ? "-" : "") : factor < 0 ? " - " : " + ";
    if (factor != 0)
      model.formula +=
          fmt::format("{}{}*{}", sign, std::abs(factor), repaired_text(inputs[column], softmax.scale(column)));
  }
  if (model.formula.empty()) model.formula = "0";

  std::vector<double> scores;
  for (std::size_t number = 0; number < set.versions.size(); ++number) {
    const TrainingVersion& version = set.versions[number];
    scores.assign(version.rows, 0);
    for (std::size_t column = 0; column < set.columns; ++column) {
      for (std::size_t row = 0; factors[column] != 0 && row < version.rows; ++row)
        scores[row] += factors[column] * softmax.scale(column).repaired(column_of(version, column)[row]);
    }
    (fit.trains_on(set, number) ? model.losses[0].training : model.losses[0].held_out) +=
        fitness::loss_of_scores(version, scores.data(), rule);
  }
  return model;
}

}  // namespace doric
