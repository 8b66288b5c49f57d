#include "host/cli/description.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/cli/terminal.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/text/markup.hpp"

namespace doric::cli {
namespace {

constexpr std::size_t most_listed = 5;

std::string shortened(std::vector<std::string> items) {
  if (const std::size_t count = items.size(); count > most_listed + 1) {
    items.resize(most_listed);
    items.push_back(fmt::format("and {} more", count - most_listed));
  }
  return join(items, ", ");
}

std::string test_counts(std::size_t failing, std::size_t passing, const ReadSummary& read_summary) {
  return fmt::format("{} failing, {} passing, {} left out", failing, passing, read_summary.tests_left_out);
}

}  // namespace

Description::Description(const Corpus& corpus, std::size_t index)
    : name(corpus.name(index)), files(corpus.paths(index)) {
  error = try_reading([&] {
            const Version version = corpus.read(index);
            const Suspects found = find_suspects(version);
            read_summary = version.read_summary;
            failing = found.columns.failing;
            passing = found.columns.passing;
            units = found.units;
            suspects = found.columns.suspects;
            faults = found.faults.count;
            for (const InputWarning& note : found.notes) warnings.push_back(warning_text(note));
          }).value_or("");
  // Files of outcomes that lie beside a version are not always needed.
  const std::vector<std::string> beside = corpus.outcome_paths(index);
  if (!beside.empty() && (!error.empty() || read_summary.outcomes_from.starts_with(beside[0])))
    files.insert(files.end(), beside.begin(), beside.end());
  for (const std::string& path : corpus.fault_paths(index)) {
    if (path == read_summary.faults_from || read_summary.faults_from.starts_with(path.substr(0, path.rfind('.'))))
      files.push_back(path);
  }
}

std::string Description::for_people() const {
  std::string text = strong(printable(name)) + "\n";
  const auto add = [&](std::string_view label, const std::string& value) {
    if (!value.empty()) text += fmt::format("  {:13}{}\n", label, printable(value));
  };
  add("format", read_summary.format);
  add("files", shortened(files));
  add("passed over", shortened(passed_over));
  add("unreadable", error);
  if (!error.empty()) return text;
  add("outcomes", "from " + read_summary.outcomes_from);
  add("tests", test_counts(failing, passing, read_summary));
  add("units",
      fmt::format("{}, with {}{}", units, counted(suspects, "suspect"),
                  read_summary.units_left_out == 0 ? "" : fmt::format("; {} left out", read_summary.units_left_out)));
  add("faults", faults == 0 ? "none given" : fmt::format("{}, from {}", faults, read_summary.faults_from));
  for (const std::string& assumption : read_summary.assumptions) add("assumed", assumption);
  for (const std::string& warning : warnings) add("warning", warning);
  return text;
}

std::vector<std::string> Description::columns() {
  return {"version",  "format", "outcomes_from", "faults_from", "failing",     "passing",     "left_out", "units",
          "suspects", "faults", "error",         "files",       "passed_over", "assumptions", "warnings"};
}

std::vector<Cell> Description::row() const {
  return {name,
          read_summary.format,
          to_utf8(read_summary.outcomes_from),
          to_utf8(read_summary.faults_from),
          failing,
          passing,
          read_summary.tests_left_out,
          units,
          suspects,
          faults,
          error,
          files,
          passed_over,
          read_summary.assumptions,
          warnings};
}

std::string one_line(std::string_view name, const Version& version) {
  const ReadSummary& read_summary = version.read_summary;
  const auto failing = static_cast<std::size_t>(std::ranges::count(version.failed, 1));
  return printable(fmt::format(
             "{}: {}; {}; tests: {}; outcomes from {}{}{}", name, read_summary.format,
             counted(version.units.size(), "unit"), test_counts(failing, version.failed.size() - failing, read_summary),
             read_summary.outcomes_from, version.faults.count == 0 ? "" : "; faults from " + read_summary.faults_from,
             read_summary.assumptions.empty() ? "" : "; assumed: " + join(read_summary.assumptions, "; "))) +
         "\n";
}

std::string passed_over_text(const PassedOver& file) {
  return file.path + (file.reason.empty() ? "" : " (" + file.reason + ")");
}

}  // namespace doric::cli
