
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/corpus/description.hpp"
#include "io/base/encoding.hpp"
#include "io/files/markup.hpp"

namespace doric::cli {
namespace {

std::string shortened(std::vector<std::string> items) {
  constexpr std::size_t most_listed = 5;
  if (const std::size_t count = items.size(); count > most_listed + 1) {
    items.resize(most_listed);
    items.push_back(fmt::format("and {} more", count - most_listed));
  }
  return join(items, ", ");
}

std::string for_people(const Description& version) {
  const ReadSummary& read = version.read_summary;
  std::string text = strong(printable(version.name)) + "\n";
  const auto add = [&](std::string_view label, const std::string& value) {
    if (!value.empty()) text += fmt::format("  {:13}{}\n", label, printable(value));
  };
  add("format", read.format);
  add("files", shortened(version.files));
  add("passed over", shortened(version.passed_over));
  add("unreadable", version.error);
  if (!version.error.empty()) return text;
  if (!read.format.empty()) {
    add("outcomes", "from " + read.outcomes_from);
    add("tests", test_counts(version.failing, version.passing, read));
    add("failures", version.failures);
    add("units", fmt::format("{}, with {}{}", version.units, counted(version.suspects, "suspect"),
                             read.units_left_out == 0 ? "" : fmt::format("; {} left out", read.units_left_out)));
  }
  add("faults", version.faults == 0 ? "none given" : fmt::format("{}, from {}", version.faults, read.faults_from));
  add("places", shortened(version.places));
  const auto [coincidental, twins, ddu] = version.difficulty;
  if (!std::isnan(coincidental))
    add("coincidental", fmt::format("{:.3f}, the share of the tests that cover a fault and yet pass", coincidental));
  if (!std::isnan(twins))
    add("twins", fmt::format("{}, the innocent units that coverage cannot tell from a fault", twins));
  if (!std::isnan(ddu)) add("ddu", fmt::format("{:.4g}, of an ideal suite's 1", ddu));
  for (const std::string& assumption : read.assumptions) add("assumed", assumption);
  for (const std::string& warning : version.warnings) add("warning", warning);
  return text;
}

std::vector<Cell> as_row(const Description& version) {
  const ReadSummary& read = version.read_summary;
  return {version.name,
          read.format,
          to_utf8(read.outcomes_from),
          to_utf8(read.faults_from),
          version.failing,
          version.passing,
          read.tests_left_out,
          version.units,
          version.suspects,
          version.faults,
          version.error,
          version.files,
          version.passed_over,
          read.assumptions,
          version.warnings};
}

ExitStatus run(const Arguments& arguments) {
  const OutputFormat format = read_format(arguments);
  ProgressBar progress;
  const auto [versions, others] =
      describe_corpus(arguments.positional, read_options(arguments), arguments.has("difficulty"), progress);
  Table table{{"version", "format", "outcomes_from", "faults_from", "failing", "passing", "left_out", "units",
               "suspects", "faults", "error", "files", "passed_over", "assumptions", "warnings"}};
  if (arguments.positional.empty()) table.columns.emplace_back("places");
  if (arguments.has("difficulty")) table.columns.insert(table.columns.end(), {"coincidental", "twins", "ddu"});
  std::string text;
  for (const Description& version : versions) {
    if (format == OutputFormat::table) text += (text.empty() ? "" : "\n") + for_people(version);
    std::vector<Cell>& row = table.rows.emplace_back(as_row(version));
    if (arguments.positional.empty()) row.emplace_back(version.places);
    const auto [coincidental, twins, ddu] = version.difficulty;
    const auto cell = [](double value) { return std::isnan(value) ? Cell::none() : Cell(value, 3); };
    if (arguments.has("difficulty")) row.insert(row.end(), {cell(coincidental), cell(twins), cell(ddu)});
  }
  if (format == OutputFormat::table && !others.empty()) {
    constexpr std::size_t most_listed = 20;
    text += "\n" + strong("Passed over elsewhere") + "\n";
    for (const std::string& other : std::span(others).first(std::min(others.size(), most_listed)))
      text += "  " + printable(other) + "\n";
    if (others.size() > most_listed)
      text += "  and " + std::to_string(others.size() - most_listed) + " more; --format json has them all\n";
  }
  if (format == OutputFormat::json)
    text = "{\n\"versions\": " + table.json() + ",\n\"passed_over\": " + Cell(others).exact + "\n}\n";
  print(format == OutputFormat::csv ? table.csv() : text);
  return std::ranges::all_of(versions, &std::string::empty, &Description::error) ? done : some_unreadable;
}

}  // namespace

Command describe_command() {
  return {"describe",
          "[PATH...]",
          "Say what is read from each version, what is passed over, and what is assumed.",
          "coverage --outcomes failing.txt",
          0,
          any_number,
          OptionList{{"difficulty", "", "add each version's coincidental correctness, twins and DDU"}, format_option} +
              engine_options({"jobs", "with-candidates", "reading", "ranking", "features"}),
          run};
}

}  // namespace doric::cli
