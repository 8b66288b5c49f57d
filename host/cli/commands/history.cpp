#include "host/results/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/methods/catalogue.hpp"
#include "host/report/history_page.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/pipeline.hpp"
#include "io/base/strings.hpp"
#include "io/base/threads.hpp"
#include "io/files/output_file.hpp"

namespace doric::cli {
namespace {

constexpr std::array<std::string_view, 4> history_formats{"table", "csv", "json", "markdown"};

// The latest run's methods, best first.
std::vector<std::string> leaders(const History& history) {
  const RunFigures latest = history.figures_of_run(history.runs().size() - 1);
  const double sign = history.figures()[history.main_figure()].higher_is_better ? -1 : 1;
  std::vector<std::size_t> order(latest.methods.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t method) {
    const double value = latest.values[method][history.main_figure()];
    return std::isnan(value) ? HUGE_VAL : sign * value;
  });
  std::vector<std::string> names;
  names.reserve(order.size());
  for (const std::size_t method : order) names.push_back(latest.methods[method]);
  return names;
}

// With no `wanted`, all methods get a row.
Table rows_of_run(const History& history, std::size_t index, const RunFigures& found,
                  const std::set<std::string>& wanted) {
  const HistoryRun& run = history.runs()[index];
  Table table{{"run", "started", "label", "method", "versions"}};
  for (const Figure& figure : history.figures()) table.columns.push_back(figure.name);
  table.columns.insert(table.columns.end(), {"corpus_versions", "seconds", "changes"});
  for (std::size_t method = 0; method < found.methods.size(); ++method) {
    if (!wanted.empty() && !wanted.contains(method_key(found.methods[method]))) continue;
    std::vector<Cell> row{to_utf8(run.path), run.started, run.label, found.methods[method], history.shared_versions()};
    for (std::size_t figure = 0; figure < history.figures().size(); ++figure)
      row.emplace_back(found.values[method][figure], history.figures()[figure].total == Figure::Total::count
                                                         ? history.figures()[figure].decimals
                                                         : 3);
    row.insert(row.end(), {run.usable, {run.seconds, 2}, run.changes});
    table.rows.push_back(std::move(row));
  }
  return table;
}

// Prints each run's rows as they come. Only the aligned table must see all of them first.
class RowPrinter {
 public:
  explicit RowPrinter(std::string_view format) : format_(format) {}

  void add(Table table) {
    if (format_ == "table") {
      all_.columns = table.columns;
      std::ranges::move(table.rows, std::back_inserter(all_.rows));
    } else if (format_ == "json") {
      for (std::size_t row = 0; row < table.rows.size(); ++row)
        print((std::exchange(has_begun_, true) ? ",\n  " : "[\n  ") + table.json_object(row));
    } else if (!table.rows.empty()) {
      const std::string text = format_ == "csv" ? table.csv() : table.markdown();
      std::string_view rest = text;
      for (int line = format_ == "csv" ? 1 : 2; has_begun_ && line > 0; --line) take_until(rest, '\n');
      print(rest);
      has_begun_ = true;
    }
  }

  void finish() const {
    if (format_ == "table") print(all_.aligned());
    if (format_ == "json") print(has_begun_ ? "\n]\n" : "[]\n");
  }

 private:
  std::string_view format_;
  Table all_;
  bool has_begun_ = false;
};

ExitStatus run(const Arguments& arguments) {
  const std::string_view format = history_formats[arguments.choice("format", history_formats)];
  const History history(arguments.positional, arguments.text("by"));
  for (const std::string& cause : history.left_out()) warn(cause + "; it is left out");
  std::vector<std::string> names = read_method_names(arguments);
  std::ranges::transform(names, names.begin(), resolve_alias);
  const bool are_named = !names.empty();
  const std::size_t top = are_named ? 0 : arguments.count("top", format == "table" ? 5 : 0, 0, UINT32_MAX);
  if (!are_named) names = leaders(history);
  const std::size_t all_methods = names.size();
  if (top != 0 && top < names.size()) names.resize(top);
  std::set<std::string> wanted;
  std::vector<Trend> trends;
  for (const std::string& name : names) {
    if (are_named || top != 0) wanted.insert(method_key(name));
    if (trends.size() < Trend::most_plotted) trends.push_back({name, std::vector<double>(history.runs().size(), NAN)});
  }

  RowPrinter printer(format);
  std::set<std::string> unseen = wanted;
  run_each(history.runs().size(), available_threads(), [&](std::size_t index) -> Delivery {
    return [&, index, found = history.figures_of_run(index)] {
      printer.add(rows_of_run(history, index, found, wanted));
      for (std::size_t method = 0; method < found.methods.size(); ++method) {
        const std::string key = method_key(found.methods[method]);
        unseen.erase(key);
        for (Trend& trend : trends) {
          if (method_key(trend.name) == key) trend.values[index] = found.values[method][history.main_figure()];
        }
      }
    };
  });
  if (!unseen.empty()) throw Error("no run has a method named " + quote(*unseen.begin()));
  printer.finish();
  if (arguments.has("out")) replace_file(arguments.required("out"), make_history_page(history, trends));
  tell(fmt::format("Figures are over the {} that all {} share{}.\n", counted(history.shared_versions(), "version"),
                   counted(history.runs().size(), "run"),
                   names.size() < all_methods ? "; --top 0 shows all methods" : ""));
  tell(history.rules() + "\n");
  for (const HistoryRun& each : history.runs()) {
    if (each.has_new_rules)
      warn(quote(each.path) + " was judged by other rules than the run before, so a step there is no gain or loss");
  }
  return history.left_out().empty() ? done : some_unreadable;
}

}  // namespace

Command history_command() {
  return {"history",
          "DIR...",
          "Show each method's figures run by run, on the versions that all runs share.",
          "runs/* -m clues,ochiai -o history.html",
          1,
          any_number,
          {{"out", "FILE", "also write a page of trends", 'o'},
           {"methods", "LIST", "the methods to show, with commas between", 'm'},
           {"top", "N", "show the latest run's best methods (default: 5 in a table, all otherwise; 0 for all)"},
           {"by", "FIGURE", "the figure to plot and to choose methods by (default: accuracy, or top1 under top-k)"},
           {"format", "FORMAT", "table (default), csv, json or markdown"}},
          run};
}

}  // namespace doric::cli
