#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/rank/score_table.hpp"
#include "io/base/encoding.hpp"
#include "io/files/csv.hpp"
#include "io/files/numbers.hpp"
#include "io/files/output_file.hpp"

namespace doric::cli {
namespace {

// SVMrank reads floats, and no infinity or NaN. NaN ranks below everything, as it does in Doric.
void append_features(std::string& text, const ScoreTable::Row& row, std::span<const double> scores) {
  constexpr double largest = 1e38;
  std::size_t feature = 0;
  for (const std::uint32_t count : row.counts) fmt::format_to(std::back_inserter(text), " {}:{}", ++feature, count);
  for (const double score : scores) {
    ((text += ' ') += fmt::format_int(++feature).c_str()) += ':';
    append_number(text, std::isnan(score) ? -2 * largest : std::clamp(score, -largest, largest));
  }
}

// Formats rows from `index` on, which it advances, until it has a few megabytes. `query` is the version's number for
// SVMrank, or 0 for CSV.
std::string format_rows(const ScoreTable& table, std::size_t methods, std::size_t query, std::size_t& index) {
  constexpr std::size_t piece_bytes = std::size_t{8} << 20;
  std::string text;
  std::string numbers;
  std::vector<double> scores(methods);
  std::vector<double> previous(methods);
  for (; index < table.rows.size() && text.size() < piece_bytes; ++index, scores.swap(previous)) {
    const ScoreTable::Row& row = table.rows[index];
    table.copy_scores(index, scores);
    // Neighbouring lines often have all the same numbers.
    if (numbers.empty() || row.counts != table.rows[index - 1].counts ||
        std::memcmp(scores.data(), previous.data(), methods * sizeof(double)) != 0) {
      numbers = query == 0 ? fmt::format(",{}", fmt::join(row.counts, ",")) : "";
      query == 0 ? append_numbers(numbers, scores) : append_features(numbers, row, scores);
    }
    if (query == 0) {
      append_csv_text(text, table.version);
      append_csv_text(text += fmt::format(",{},", row.column), row.unit);
      ((text += row.faulty ? ",1" : ",0") += numbers) += '\n';
    } else {
      fmt::format_to(std::back_inserter(text), "{:d} qid:{}{} # {} {} {}\n", row.faulty, query, numbers,
                     printable(table.version), row.column, printable(row.unit));
    }
  }
  return text;
}

std::string header(const std::vector<std::string>& methods, bool for_svm) {
  std::string text = for_svm ? "# 1:ef 2:nf 3:ep 4:np" : "version,column,unit,fault,ef,nf,ep,np";
  for (std::size_t method = 0; method < methods.size(); ++method)
    for_svm ? void(text += fmt::format(" {}:{}", method + 5, printable(methods[method])))
            : append_csv_text(text += ',', methods[method]);
  return text + "\n";
}

ExitStatus run(const Arguments& arguments) {
  const bool for_svm = arguments.choice("format", std::array<std::string_view, 2>{"csv", "svmrank"}) == 1;
  const Options options = read_options(arguments);
  const Plan plan = make_plan(read_method_names(arguments), options);
  Warnings warnings;
  const HeldCorpus versions = open_versions(arguments.positional, options, warnings);
  std::optional<ReplacingFile> file;
  if (arguments.has("out")) file.emplace(arguments.required("out"));
  const auto write = [&](std::string_view text) { file ? file->file().write(text) : print(text); };

  write(header(plan.method_names(), for_svm));
  ProgressBar progress;
  tabulate_scores(versions, plan, warnings, progress, [&](ScoreTable table) -> Delivery {
    const auto place =
        std::ranges::lower_bound(versions, table.version, {}, &HeldCorpus::value_type::first) - versions.begin();
    const std::size_t query = for_svm ? place + 1 : 0;
    std::size_t done = 0;
    std::string first = format_rows(table, plan.methods().size(), query, done);
    return [&, query, done, first = std::move(first), table = std::move(table)] {
      write(first);
      for (std::size_t row = done; row < table.rows.size();)
        write(format_rows(table, plan.methods().size(), query, row));
    };
  });
  report(warnings);
  if (warnings.unreadable() == versions.size()) throw Error("no version could be read");
  if (file) file->commit();
  return warnings.unreadable() > 0 ? some_unreadable : done;
}

}  // namespace

Command scores_command() {
  const OptionList own{{"out", "FILE", "write here, and not to standard output", 'o'},
                       {"methods", "LIST", "methods or families, with commas between (default: all but multi)", 'm'},
                       {"format", "FORMAT", "csv (default) or svmrank"}};
  return {"scores",
          "PATH...",
          "Write every method's score of every suspect, for learning to rank.",
          "defects4j -m sbfl,cl -o scores.csv",
          1,
          any_number,
          own + engine_options({"formulas", "ranking", "features", "scoring", "running", "reading"}),
          run};
}

}  // namespace doric::cli
