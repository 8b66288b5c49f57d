#include "host/cli/comparison_views.hpp"

#include <fmt/format.h>

#include "host/cli/table.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"
#include "io/files/numbers.hpp"

namespace doric::cli {
namespace {

constexpr std::size_t most_rows = 25;

int decimals(const Comparison& comparison) {
  return is_one_of(comparison.options.figure, {"exam", "mrr", "map"}) ? 4 : 2;
}

Table method_table(const Comparison& comparison, int only_direction = 0) {
  Table table{{"method", "old", "new", "change", "better", "worse", "verdict"}};
  for (const MethodChange& method : comparison.methods) {
    if (only_direction != 0 && method.loss * only_direction <= 0) continue;
    const char* verdict = method.regressed  ? "worse"
                          : method.loss > 0 ? "within-tolerance"
                          : method.loss < 0 ? "better"
                                            : "same";
    table.rows.push_back({method.method,
                          {method.old_figure, decimals(comparison)},
                          {method.new_figure, decimals(comparison)},
                          {method.new_figure - method.old_figure, 4},
                          method.better,
                          method.worse,
                          verdict});
  }
  if (only_direction < 0) std::reverse(table.rows.begin(), table.rows.end());
  return table;
}

Table version_table(const Comparison& comparison) {
  Table table{{"version", "better", "worse", "moved_most", "old", "new"}};
  for (const VersionChange& version : comparison.versions) {
    table.rows.push_back({version.version,
                          version.better,
                          version.worse,
                          version.method,
                          {version.old_value, decimals(comparison) - 1},
                          {version.new_value, decimals(comparison) - 1}});
  }
  return table;
}

Table lost_table(const Comparison& comparison) {
  Table table{{"version", "why"}};
  for (const LostVersion& lost : comparison.lost_versions) table.rows.push_back({lost.version, lost.why});
  return table;
}

Table list_table(std::string heading, const std::vector<std::string>& items) {
  Table table{{std::move(heading)}};
  for (const std::string& item : items) table.rows.push_back({item});
  return table;
}

std::string verdict(const Comparison& comparison) {
  return fmt::format("{}: {} worse{} by more than {}, {}{} lost; compared {} on {}.",
                     comparison.regressed() ? "Regression" : "No regression",
                     counted(comparison.regressed_methods(), "method"),
                     comparison.options.figure == "accuracy" ? "" : " in " + comparison.options.figure,
                     format_number(comparison.options.tolerance), counted(comparison.lost_versions.size(), "version"),
                     comparison.lost_methods.empty() ? "" : " and " + counted(comparison.lost_methods.size(), "method"),
                     counted(comparison.methods.size(), "method"), counted(comparison.paired_versions, "version"));
}

std::string for_people(const Comparison& comparison, bool markdown) {
  std::array sections{std::pair("Settings and formulas that differ", list_table("difference", comparison.differences)),
                      std::pair("Methods that got worse", method_table(comparison, 1)),
                      std::pair("Methods that got better", method_table(comparison, -1)),
                      std::pair("Versions that changed", version_table(comparison)),
                      std::pair("Lost versions", lost_table(comparison)),
                      std::pair("New versions", list_table("version", comparison.new_versions)),
                      std::pair("Lost methods", list_table("method", comparison.lost_methods)),
                      std::pair("New methods", list_table("method", comparison.new_methods))};
  std::string text = markdown ? "**" + verdict(comparison) + "**\n" : verdict(comparison) + "\n";
  for (auto& [title, table] : sections) {
    const std::size_t count = table.rows.size();
    if (count == 0) continue;
    table.rows.resize(std::min(count, most_rows));
    text += markdown ? fmt::format("\n### {} ({})\n\n{}", title, count, table.markdown())
                     : fmt::format("\n{} ({}):\n{}", title, count, table.aligned());
    if (count > most_rows)
      text += fmt::format("{}and {} more; --format json has them all.\n", markdown ? "\n" : "", count - most_rows);
  }
  return text;
}

std::string test_case(std::string_view kind, std::string_view name, std::string_view failure) {
  return fmt::format("    <testcase classname=\"doric.{}\" name=\"{}\"{}\n", kind, escape_xml(name),
                     failure.empty() ? "/>" : "><failure message=\"" + escape_xml(failure) + "\"/></testcase>");
}

}  // namespace

std::string comparison_as_table(const Comparison& comparison) { return for_people(comparison, false); }
std::string comparison_as_markdown(const Comparison& comparison) { return for_people(comparison, true); }
std::string comparison_as_csv(const Comparison& comparison) { return method_table(comparison).csv(); }

std::string comparison_as_json(const Comparison& comparison) {
  return fmt::format(
      "{{\n\"regression\": {},\n\"tolerance\": {},\n\"paired_versions\": {},\n\"differences\": {},\n\"methods\": "
      "{},\n\"changed_versions\": {},\n"
      "\"lost_versions\": {},\n\"new_versions\": {},\n\"lost_methods\": {},\n\"new_methods\": {},\n\"figure\": "
      "{}\n}}\n",
      comparison.regressed(), format_number(comparison.options.tolerance), comparison.paired_versions,
      Cell(comparison.differences).exact, method_table(comparison).json(), version_table(comparison).json(),
      lost_table(comparison).json(), Cell(comparison.new_versions).exact, Cell(comparison.lost_methods).exact,
      Cell(comparison.new_methods).exact, json_string(comparison.options.figure));
}

std::string comparison_as_junit(const Comparison& comparison) {
  std::string cases;
  for (const MethodChange& method : comparison.methods) {
    const std::string change = fmt::format("{} went from {} to {}; {} worse and {} better", comparison.options.figure,
                                           format_number(method.old_figure), format_number(method.new_figure),
                                           counted(method.worse, "version"), method.better);
    cases += test_case(comparison.options.figure, method.method, method.regressed ? change : "");
  }
  for (const LostVersion& lost : comparison.lost_versions)
    cases += test_case("versions", lost.version, "no longer usable: " + lost.why);
  if (comparison.lost_versions.empty()) cases += test_case("versions", "no version was lost", "");
  const std::size_t failing_methods = comparison.options.requires_methods ? comparison.lost_methods.size() : 0;
  for (const std::string& method : std::span(comparison.lost_methods).first(failing_methods))
    cases += test_case("methods", method, "the new run does not have it");
  std::string notes;
  for (const std::string& method : comparison.lost_methods) notes += "lost method: " + escape_xml(method) + "\n";
  for (const std::string& difference : comparison.differences) notes += "differs: " + escape_xml(difference) + "\n";
  for (const std::string& version : comparison.new_versions) notes += "new version: " + escape_xml(version) + "\n";
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"doric compare\" tests=\"{}\" "
      "failures=\"{}\" errors=\"0\">\n{}"
      "    <system-out>{}\n{}</system-out>\n  </testsuite>\n</testsuites>\n",
      comparison.methods.size() + failing_methods + std::max<std::size_t>(comparison.lost_versions.size(), 1),
      comparison.regressed_methods() + failing_methods + comparison.lost_versions.size(), cases, verdict(comparison),
      notes);
}

}  // namespace doric::cli
