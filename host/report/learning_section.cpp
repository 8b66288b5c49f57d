#include "host/report/learning_section.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

#include "host/report/html.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"

namespace doric {
namespace {

using Json = nlohmann::json;

std::string weights_plot(const Json& weights) {
  constexpr std::size_t most_shown = 50;
  std::vector<svg::Range> rows;
  for (const Json& each : weights)
    rows.push_back({each.at("column"), each.at("weight"), each.at("least"), each.at("greatest")});
  std::ranges::stable_sort(rows, std::greater{}, [](const svg::Range& row) { return std::abs(row.value); });
  return svg::range_plot("The model's weights", "Weight of the standardised column",
                         std::span(rows).first(std::min(rows.size(), most_shown)));
}

std::string fitness_plot(const Json& record) {
  const std::array<svg::Series, 2> series{
      {{"Training versions", record.at("training")}, {"Held-out versions", record.at("held_out")}}};
  std::vector<double> generations(std::min(series[0].values.size(), series[1].values.size()));
  std::iota(generations.begin(), generations.end(), 1);
  return svg::line_plot("Fitness by generation", "Generation", generations, record.at("by").get<std::string>(), series);
}

}  // namespace

std::string describe_learning(const RunRecord& run) {
  const Json record = Json::parse(run.learning);
  const auto last_of = [&](const char* name) { return record.at(name).at(record.at(name).size() - 1).get<double>(); };
  return fmt::format(
      "Learnt from {} of {}, in {} folds{}. Their models' {} is {:.4g} on the versions that they saw, and {:.4g} on "
      "those held out.",
      counted(record.at("using").size(), "column"), counted(record.at("versions"), "version"),
      record.at("folds").get<std::size_t>(), record.at("folds_are_projects") ? ", one for each project" : "",
      record.at("by").get<std::string>(), last_of("training"), last_of("held_out"));
}

void add_learning(const RunRecord& run, ReportParts& parts) try {
  const std::string summary = describe_learning(run);
  const Json record = Json::parse(run.learning);
  const std::string figure =
      !record.value("weights", Json()).empty()
          ? parts.add_figure(result_files::weights, weights_plot(record.at("weights"))) +
                html::note(
                    "A dot is a weight of the model that saw all versions, and its bar spans those of the folds.")
          : parts.add_figure(result_files::fitness, fitness_plot(record)) +
                html::note(
                    "Each point is of the best formulas of a generation. The held-out versions had no say in choosing "
                    "them.");
  const std::string_view formula = trim(run.model).substr(trim(run.model).rfind('\n') + 1);
  parts.sections +=
      html::section("The learned model", summary + " A wide gap means that the models fit noise.",
                    figure + "<p class=\"note\"><code id=\"model\">" + escape_xml(formula) + "</code></p>\n");
} catch (const Json::exception&) {
  throw Error("run.json is damaged: its record of the learning is not whole");
}

}  // namespace doric
