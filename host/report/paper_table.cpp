#include "host/report/paper_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/report/html.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"

namespace doric {
namespace {

std::string label(const GroupSummary& group) {
  return group.name == "all" ? "All" : group.name.substr(group.name.find('=') + 1);
}

}  // namespace

PaperTable::PaperTable(const Results& results, const Analysis& analysis)
    : results_(results), analysis_(analysis), figures_(analysis.figures) {
  for (const GroupSummary& project : analysis.by_project) groups_.push_back(&project);
  groups_.push_back(&analysis.overall);
  choose_methods();
  // With no coverage, no method has an EXAM.
  std::erase_if(figures_, [&](const Figure& figure) {
    return is_one_of(figure.name, {"ranked", "mfr", "mar"}) || std::ranges::all_of(methods_, [&](std::size_t method) {
             return std::isnan(figure.of_group(analysis.overall, method));
           });
  });
}

// These are the leader, the method that is tested against and the user's own; then the next best, up to five in all.
void PaperTable::choose_methods() {
  constexpr std::size_t most_methods = 12;
  const std::vector<LeaderboardPlace> places = leaderboard_order(analysis_.overall, analysis_.protocol);
  std::set<std::string_view> own;
  for (const auto& [name, formula] : results_.run.formulas) own.insert(name);
  std::set<std::size_t> chosen{places[0].method, analysis_.against};
  for (const auto [method, rank] : places) {
    if (chosen.size() < most_methods && own.contains(results_.methods[method])) chosen.insert(method);
  }
  for (const auto [method, rank] : places) {
    if (chosen.size() < 5) chosen.insert(method);
    if (chosen.contains(method)) methods_.push_back(method);
  }
}

std::string PaperTable::cell(const GroupSummary& group, std::size_t method, const Figure& figure) const {
  const double value = figure.of_group(group, method);
  return std::isnan(value) ? "" : fmt::format("{:.{}f}", value, figure.decimals);
}

// The figures are compared as they are printed.
bool PaperTable::is_best(const GroupSummary& group, std::size_t method, const Figure& figure) const {
  const auto merit = [&](std::size_t each) {
    return (figure.higher_is_better ? 1 : -1) * parse_number<double>(cell(group, each, figure)).value_or(NAN);
  };
  return !std::isnan(merit(method)) && (!figure.higher_is_better || merit(method) != 0) &&
         std::ranges::none_of(methods_, [&](std::size_t other) { return merit(other) > merit(method); });
}

UpsetPlot PaperTable::upset(double k) const {
  std::vector<std::string> names;
  std::vector<std::uint32_t> finders(results_.usable.size());
  for (const std::size_t method : methods_) {
    for (std::size_t row = 0; row < finders.size(); ++row)
      finders[row] |=
          results_.value([k](const Observation& seen) { return seen.chance_within(k); }, row, method) > 0.5 + 1e-12
              ? 1U << names.size()
              : 0;
    names.push_back(results_.methods[method]);
  }
  return upset_plot(names, finders);
}

void PaperTable::add_to(ReportParts& parts) const {
  html::Rows rows{{{"Project", "text"}, {"Versions"}, {"Method", "text"}}};
  for (const Figure& figure : figures_) rows[0].push_back({figure.label});
  for (const GroupSummary* group : groups_) {
    for (const std::size_t method : methods_) {
      std::vector<html::TableCell>& row = rows.emplace_back();
      if (method == methods_[0])
        row = {{label(*group), "text", methods_.size()}, {std::to_string(group->versions), "", methods_.size()}};
      row.push_back({results_.methods[method], "text"});
      for (const Figure& figure : figures_)
        row.push_back({cell(*group, method, figure), is_best(*group, method, figure) ? "best" : ""});
    }
  }
  parts.sections += html::section("By project", "The best of these methods in each project is marked.",
                                  html::table("paper-table", rows));
  const std::string_view under_ties =
      results_.run.ties() == Ties::expected ? " A method finds a version here if its chance is over a half." : "";
  for (const double k : {1, 5}) {
    const UpsetPlot plot = upset(k);
    parts.sections +=
        html::section(fmt::format("Which methods find which versions at Top-{}", k),
                      fmt::format("A bar counts the versions that exactly the dotted methods find.{}", under_ties),
                      parts.add_figure(k == 1 ? result_files::upset_top1 : result_files::upset_top5, plot.svg) +
                          html::note(plot.note));
  }
}

std::string PaperTable::latex_rows(std::string& columns) const {
  columns = "lrl" + std::string(figures_.size() + 1, 'r');
  std::string text = "Project & Versions & Method";
  for (const Figure& figure : figures_) text += " & " + figure.label;
  text += " & $p$ \\\\\n";
  for (const GroupSummary* group : groups_) {
    text += "\\midrule\n";
    for (const std::size_t method : methods_) {
      text += method == methods_[0] ? fmt::format("{} & {}", escape_latex(label(*group)), group->versions) : " &";
      text += " & " + escape_latex(results_.methods[method]);
      for (const Figure& figure : figures_) {
        const std::string value = cell(*group, method, figure);
        text += is_best(*group, method, figure) ? " & \\textbf{" + value + "}" : " & " + value;
      }
      const double p = analysis_.significance[method].p_holm;
      const bool is_tested = group == groups_.back() && method != analysis_.against;
      text += " & " + (!is_tested ? "" : p < 0.001 ? "$<$ 0.001" : fmt::format("{:.3f}", p)) + " \\\\\n";
    }
  }
  return text;
}

}  // namespace doric
