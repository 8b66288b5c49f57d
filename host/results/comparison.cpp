#include "host/results/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "host/results/pairing.hpp"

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

void pair_version(const std::string& name, std::span<const double> before, std::span<const double> after,
                  const ColumnPairs& columns, Comparison& comparison) {
  ++comparison.paired_versions;
  VersionChange change{name, 0, 0, ""};
  for (std::size_t index = 0; index < columns.size(); ++index) {
    const double old_effort = before[columns[index].first];
    const double new_effort = after[columns[index].second];
    MethodChange& method = comparison.methods[index];
    method.old_accuracy += old_effort;
    method.new_accuracy += new_effort;
    if (new_effort == old_effort) continue;
    ++(new_effort < old_effort ? method.better : method.worse);
    ++(new_effort < old_effort ? change.better : change.worse);
    if (std::abs(new_effort - old_effort) > std::abs(change.new_effort - change.old_effort)) {
      change = {name, change.better, change.worse, method.method, old_effort, new_effort};
    }
  }
  if (change.better + change.worse > 0) comparison.versions.push_back(std::move(change));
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

Comparison compare_results(const Results& before, const Results& after, double tolerance) {
  Comparison comparison;
  comparison.tolerance = tolerance;
  comparison.differences = differences(before.run, after.run);
  const ColumnPairs columns = pair_methods(before, after, comparison);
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
    pair_version(new_name, before.efforts(row), after.efforts(*partners[row]), columns, comparison);
  }
  for (std::size_t row = 0; row < paired.size(); ++row) {
    if (!paired[row]) comparison.new_versions.push_back(after.version(row).name);
  }
  for (MethodChange& method : comparison.methods) {
    for (double* sum : {&method.old_accuracy, &method.new_accuracy})
      *sum /= static_cast<double>(std::max<std::size_t>(comparison.paired_versions, 1));
    // Efforts are stored with ten digits, so a smaller change than this is rounding.
    const double noise = 1e-9 * std::max(method.old_accuracy, method.new_accuracy);
    const double change = method.new_accuracy - method.old_accuracy;
    method.direction = static_cast<int>(change > noise) - static_cast<int>(change < -noise);
    method.regressed = change > tolerance + noise;
  }
  std::ranges::stable_sort(comparison.methods, {},
                           [](const MethodChange& method) { return method.old_accuracy - method.new_accuracy; });
  std::ranges::stable_sort(comparison.versions, {}, [](const VersionChange& version) {
    return -std::abs(version.new_effort - version.old_effort);
  });
  return comparison;
}

}  // namespace doric
