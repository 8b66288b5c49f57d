#include "host/results/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "host/results/pairing.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

using ColumnPairs = std::vector<std::pair<std::size_t, std::size_t>>;

// Returns the old and the new column of each method in comparison.methods.
ColumnPairs pair_methods(const Results& before, const Results& after, Comparison& comparison) {
  std::unordered_map<std::string_view, std::size_t> unpaired;
  for (std::size_t column = 0; column < before.methods.size(); ++column)
    unpaired.emplace(before.methods[column], column);
  ColumnPairs columns;
  for (std::size_t column = 0; column < after.methods.size(); ++column) {
    if (const auto old = unpaired.extract(after.methods[column])) {
      columns.emplace_back(old.mapped(), column);
      comparison.methods.push_back({after.methods[column]});
    } else {
      comparison.new_methods.push_back(after.methods[column]);
    }
  }
  std::ranges::copy_if(before.methods, std::back_inserter(comparison.lost_methods),
                       [&](const std::string& name) { return unpaired.contains(name); });
  return columns;
}

using RowPairs = std::vector<std::pair<std::size_t, std::size_t>>;

// A version that a figure leaves out, for want of a rank, is worse than any that it has.
double loss_between(double before, double after, const Figure& figure) {
  if (std::isnan(before) || std::isnan(after))
    return std::isnan(before) == std::isnan(after) ? 0 : std::isnan(after) ? HUGE_VAL : -HUGE_VAL;
  return figure.higher_is_better ? before - after : after - before;
}

// `changes` has an entry for each pair of rows.
void compare_method(const Results& before, const Results& after, const RowPairs& rows, ColumnPairs::value_type columns,
                    const Figure& figure, MethodChange& method, std::vector<VersionChange>& changes) {
  std::vector<double> old_values;
  std::vector<double> new_values;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const double was = old_values.emplace_back(before.value(figure.of_version, rows[index].first, columns.first));
    const double is = new_values.emplace_back(after.value(figure.of_version, rows[index].second, columns.second));
    const double loss = loss_between(was, is, figure);
    if (loss == 0) continue;
    VersionChange& change = changes[index];
    ++(loss < 0 ? method.better : method.worse);
    ++(loss < 0 ? change.better : change.worse);
    if (std::abs(loss) > std::abs(loss_between(change.old_value, change.new_value, figure)))
      change = {change.version, change.better, change.worse, method.method, was, is};
  }
  method.old_figure = figure.over(std::move(old_values));
  method.new_figure = figure.over(std::move(new_values));
  method.loss = loss_between(method.old_figure, method.new_figure, figure);
}

LostVersion lost(const std::string& name, const Results& after) {
  const auto now = std::ranges::lower_bound(after.batch.versions, name, {}, &VersionResult::name);
  if (now == after.batch.versions.end() || now->name != name) return {name, "it is no longer in the corpus"};
  return {name, std::string(status_name(now->status)) + ": " + now->detail};
}

}  // namespace

std::size_t Comparison::regressed_methods() const {
  return static_cast<std::size_t>(std::ranges::count(methods, true, &MethodChange::regressed));
}

Comparison compare_results(Results before, Results after, const CompareOptions& options) {
  const bool goes_by_average = before.run.ties() != after.run.ties();
  if (goes_by_average && takes_mean_place(before.run.ties()) && takes_mean_place(after.run.ties())) {
    before.judge_by_average();
    after.judge_by_average();
  }
  if (const std::vector<std::string> rules = differences_in_judging(before.run, after.run); !rules.empty()) {
    throw Error(fmt::format(
        "the runs were judged by different rules ({}), so their figures cannot be compared; score one of them again "
        "with the other's options",
        join(rules, "; ")));
  }
  const Figure figure = find_figure(options.figure, after.run.protocol());
  Comparison comparison;
  comparison.options = {figure.name, options.tolerance, options.requires_methods};
  RowPairs rows;
  comparison.differences = differences(before.run, after.run);
  if (goes_by_average) comparison.differences.emplace_back("ties: average and expected, so both are read as average");
  const ColumnPairs columns = pair_methods(before, after, comparison);
  if (columns.empty()) throw Error("the runs have no method in common, so there is nothing to compare");
  const std::vector<std::optional<std::size_t>> partners = pair_rows(before, after);
  std::vector<bool> paired(after.usable.size());
  std::size_t renamed = 0;
  for (std::size_t row = 0; row < partners.size(); ++row) {
    const std::string& name = before.version(row).name;
    if (!partners[row]) {
      comparison.lost_versions.push_back(lost(name, after));
      continue;
    }
    const std::string& new_name = after.version(*partners[row]).name;
    paired[*partners[row]] = true;
    if (new_name != name && renamed++ == 0)
      comparison.differences.push_back(fmt::format("version names, as in {} -> {}", name, new_name));
    rows.emplace_back(row, *partners[row]);
    comparison.versions.push_back({new_name, 0, 0, ""});
  }
  for (std::size_t row = 0; row < paired.size(); ++row) {
    if (!paired[row]) comparison.new_versions.push_back(after.version(row).name);
  }
  if (rows.empty()) throw Error("the runs have no usable version in common, so there is nothing to compare");
  comparison.paired_versions = rows.size();
  for (std::size_t index = 0; index < columns.size(); ++index) {
    MethodChange& method = comparison.methods[index];
    compare_method(before, after, rows, columns[index], figure, method, comparison.versions);
    // Efforts and ranks are stored with ten digits, so a smaller change than this is rounding.
    const double noise = 1e-9 * std::fmax(method.old_figure, method.new_figure);
    method.regressed = method.loss > options.tolerance + noise;
    if (std::abs(method.loss) <= noise) method.loss = 0;
  }
  std::erase_if(comparison.versions, [](const VersionChange& version) { return version.better + version.worse == 0; });
  std::ranges::stable_sort(comparison.methods, std::greater{}, &MethodChange::loss);
  std::ranges::stable_sort(comparison.versions, std::greater{}, [&](const VersionChange& version) {
    return std::abs(loss_between(version.old_value, version.new_value, figure));
  });
  return comparison;
}

}  // namespace doric
