#include "host/report/study_sections.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/report/html.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"
#include "io/files/numbers.hpp"

namespace doric {
namespace {

std::string header_of(const ResultFileSpec& file) { return std::string(file.start) + "\n"; }

// The page draws this plot itself, since a reader can change it there.
void add_cactus_file(const Results& results, const Analysis& analysis, ReportParts& parts) {
  std::array<double, n_score_count> grid{};
  std::iota(grid.begin(), grid.end(), 0);
  std::vector<svg::Series> series;
  for (const std::size_t method : analysis.plotted) {
    std::vector<double>& shares = series.emplace_back(svg::Series{results.methods[method], {}}).values;
    for (std::size_t n = 0; n < n_score_count; ++n)
      shares.push_back(100 * analysis.overall.sums[method].found_within(n) /
                       static_cast<double>(analysis.overall.versions));
  }
  parts.add_figure(result_files::cactus, svg::line_plot("Versions localised within n units", "Innocent units read, n",
                                                        grid, "Versions localised (%)", series));
}

std::string friedman_text(const FriedmanTest& test) {
  return fmt::format("χ² = {:.2f} with {} of freedom, {}", test.statistic,
                     counted(test.mean_ranks.size() - 1, "degree"),
                     test.p == 0 ? "p < 1e-300" : fmt::format("p = {:.3g}", test.p));
}

void add_mean_ranks(const Results& results, const Analysis& analysis, ReportParts& parts) {
  const FriedmanTest all =
      friedman_test(std::vector<std::span<const double>>(analysis.costs.begin(), analysis.costs.end()));
  std::string table = header_of(result_files::mean_ranks);
  for (std::size_t method = 0; method < results.methods.size(); ++method) {
    append_csv_text(table, results.methods[method]);
    table += "," + format_number(all.mean_ranks[method]) + "\n";
  }
  parts.files.push_back({result_files::mean_ranks, std::move(table)});
  if (analysis.plotted.size() < 2) return;

  std::vector<std::span<const double>> columns;
  columns.reserve(analysis.plotted.size());
  for (const std::size_t method : analysis.plotted) columns.emplace_back(analysis.costs[method]);
  const FriedmanTest few = friedman_test(columns);
  std::vector<svg::MeanRank> ranks;
  ranks.reserve(columns.size());
  for (const std::size_t method : analysis.plotted)
    ranks.push_back({results.methods[method], few.mean_ranks[ranks.size()]});
  std::ranges::stable_sort(ranks, {}, &svg::MeanRank::rank);
  const double difference = critical_difference(ranks.size(), results.usable.size());
  parts.sections += html::section(
      "Many methods at once",
      fmt::format(
          "These methods are ranked within each version, from 1 for the best. Friedman's test gives {}. A bar joins "
          "methods "
          "whose mean ranks differ by less than Nemenyi's critical difference, which is {:.3f} at the 5% level.",
          friedman_text(few), difference),
      parts.add_figure(result_files::critical_difference, svg::critical_difference_diagram(ranks, difference)) +
          html::note(fmt::format(
              "doric report -m chooses the methods. mean-ranks.csv ranks all {} together, for which the test gives {}.",
              results.methods.size(), friedman_text(all))));
}

void add_hardest_versions(const Results& results, const Analysis& analysis, ReportParts& parts) {
  constexpr std::size_t most = 5;
  std::string table = header_of(result_files::hardest);
  html::Rows rows(1 + analysis.plotted.size(),
                  {{"Method", "text"}, {"Share of its effort"}, {"Versions, with their efforts", "text"}});
  std::vector<std::size_t> order(results.usable.size());
  const std::span hardest = std::span(order).first(std::min(most, order.size()));
  for (std::size_t method = 0; method < results.methods.size(); ++method) {
    const std::vector<double>& efforts = analysis.values[method];
    std::iota(order.begin(), order.end(), 0);
    std::ranges::partial_sort(order, order.begin() + std::ssize(hardest), {},
                              [&](std::size_t row) { return std::pair(-efforts[row], row); });
    const double sum = std::accumulate(efforts.begin(), efforts.end(), 0.0);
    double share = 0;
    std::vector<std::string> names;
    for (const std::size_t row : hardest) {
      const double own = sum == 0 ? 0 : efforts[row] / sum;
      share += own;
      append_csv_text(table, results.methods[method]);
      append_csv_text(table += ',', results.version(row).name);
      append_numbers(table, std::array{efforts[row], own});
      table += '\n';
      names.push_back(fmt::format("{} ({:.6g})", results.version(row).name, std::round(10 * efforts[row]) / 10));
    }
    if (const auto shown = std::ranges::find(analysis.plotted, method); shown != analysis.plotted.end())
      rows[1 + static_cast<std::size_t>(shown - analysis.plotted.begin())] = {
          {results.methods[method], "text"}, {fmt::format("{:.0f}%", 100 * share)}, {join(names, ", "), "text"}};
  }
  parts.files.push_back({result_files::hardest, std::move(table)});
  parts.sections += html::section("The hardest versions",
                                  fmt::format("This is how much of a method's mean effort comes from its {} hardest of "
                                              "{}. doric describe --difficulty says why they are hard.",
                                              hardest.size(), counted(order.size(), "version")),
                                  html::table("hardest", rows));
}

void add_spread(const Results& results, const Analysis& analysis, ReportParts& parts) {
  const Figure& figure = analysis.figures[0];
  const std::size_t repeats = results.layout.repeats;
  std::vector<std::vector<double>> values(results.methods.size(), std::vector<double>(repeats));
  const double divisor = figure.total == Figure::Total::count ? 1 : static_cast<double>(results.usable.size());
  for (std::size_t row = 0; row < results.usable.size(); ++row) {
    for (std::size_t cell = 0; cell < repeats * values.size(); ++cell)
      values[cell % values.size()][cell / values.size()] +=
          figure.of_version(results.observation(row, cell % values.size(), cell / values.size())) / divisor;
  }

  std::string table = header_of(result_files::spread);
  std::vector<std::array<double, 4>> numbers;
  for (std::size_t method = 0; method < values.size(); ++method) {
    const auto [least, greatest] = std::ranges::minmax(values[method]);
    const double mean = figure.of_group(analysis.overall, method);
    double squares = 0;
    for (const double value : values[method]) squares += least == greatest ? 0 : (value - mean) * (value - mean);
    append_csv_text(table, results.methods[method]);
    append_numbers(
        table += "," + figure.name,
        numbers.emplace_back(std::array{mean, std::sqrt(squares / static_cast<double>(repeats - 1)), least, greatest}));
    table += '\n';
  }
  parts.files.push_back({result_files::spread, std::move(table)});

  html::Rows rows{{{"Method", "text"}, {"Mean " + figure.label}, {"Standard deviation"}, {"Least"}, {"Greatest"}}};
  std::vector<svg::Range> ranges;
  for (const std::size_t method : analysis.plotted) {
    ranges.push_back({results.methods[method], numbers[method][0], numbers[method][2], numbers[method][3]});
    rows.push_back({{results.methods[method], "text"}});
    for (const double number : numbers[method]) rows.back().push_back({fmt::format("{:.2f}", number)});
  }
  parts.sections += html::section(
      "Spread over the repeats",
      fmt::format("A dot is the mean of {} repeats, and its bar goes from the least to the greatest.", repeats),
      parts.add_figure(result_files::spread_plot, svg::range_plot("Spread over the repeats", figure.label, ranges)) +
          html::table("spread", rows));
}

}  // namespace

void add_studies(const Results& results, const Analysis& analysis, ReportParts& parts) {
  add_cactus_file(results, analysis, parts);
  if (results.layout.repeats > 1) add_spread(results, analysis, parts);
  add_mean_ranks(results, analysis, parts);
  if (analysis.protocol == Protocol::effort) add_hardest_versions(results, analysis, parts);
}

}  // namespace doric
