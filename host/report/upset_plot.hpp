// An UpSet plot: a bar for each combination of sets, above a grid of dots that says which sets those are.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace doric {

struct UpsetPlot {
  std::string svg;
  std::string note;
};

// Each item has a bit for each set that holds it.
UpsetPlot upset_plot(std::span<const std::string> sets, std::span<const std::uint32_t> items);

}  // namespace doric
