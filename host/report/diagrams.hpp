// Plots as SVG, in the page's colours. for_print() makes a file of one.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace doric::svg {

// `body` is markup.
std::string diagram(std::string_view title, double across, double down, std::string_view body);
// Returns a document that stands alone, with plain colours on white.
std::string for_print(std::string diagram);
// Cuts a name to the room that a label has.
std::string shortened(std::string name);

struct Series {
  std::string label;
  std::vector<double> values;  // one for each x
};
// Every series has its own dashes and markers, so that the plot reads without colour.
std::string line_plot(std::string_view title, std::string_view x_label, std::span<const double> xs,
                      std::string_view y_label, std::span<const Series> series);

struct Range {
  std::string label;
  double value;
  double low;
  double high;
};
// Each row has a dot on a bar.
std::string range_plot(std::string_view title, std::string_view x_label, std::span<const Range> rows);

struct MeanRank {
  std::string label;
  double rank;
};
// This is Demšar's diagram: a bar joins methods whose mean ranks are closer than the critical difference. The methods
// must be in order of rank.
std::string critical_difference_diagram(std::span<const MeanRank> methods, double critical_difference);

}  // namespace doric::svg
