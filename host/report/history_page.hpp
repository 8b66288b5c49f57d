// The page of `doric history`: trends in one figure, in the size of the corpus and in speed.
#pragma once

#include "host/results/history.hpp"

namespace doric {

// A value for each run; NaN where it has none.
struct Trend {
  static constexpr std::size_t most_plotted = 8;

  std::string name;
  std::vector<double> values;
};

// `methods` has the trends of the history's main figure.
std::string make_history_page(const History& history, std::span<const Trend> methods);

}  // namespace doric
