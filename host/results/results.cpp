#include "host/results/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "host/results/folder_layout.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"

namespace doric {
namespace {

// A CSV file of the folder, with rows as wide as its header and a line end after the last.
class ResultTable {
 public:
  ResultTable(const std::string& folder, const ResultFileSpec& file)
      : stream_(File::on_disk(join_path(folder, file.name))), reader_(stream_, ',') {
    if (!stream_.peek(file.start.size()).starts_with(file.start))
      throw InputError(stream_.path(), 1, "the header should start with " + quote(file.start));
    reader_.next();
    width_ = reader_.fields().size();
  }

  bool next() {
    while (reader_.next()) {
      if (reader_.fields().size() == 1 && reader_.fields()[0].empty()) continue;
      if (reader_.fields().size() != width_)
        fail(fmt::format("the row has {}, but the header has {}", counted(reader_.fields().size(), "field"), width_));
      if (!stream_.line_was_ended()) fail("the file is cut short: its last row has no line end");
      return true;
    }
    return false;
  }

  bool is_empty(std::size_t column) const { return reader_.fields()[column].empty(); }
  std::size_t width() const { return width_; }
  std::string text(std::size_t column) const { return to_utf8(unguard(reader_.fields()[column])); }

  template <class Number>
  Number number(std::size_t column) const {
    const std::string_view field = reader_.fields()[column];
    if (const auto whole = parse_number<std::uint32_t>(field); whole && *whole <= INT32_MAX) return *whole;
    const auto value = parse_number<Number>(field);
    if (!value || !(*value >= 0 && *value <= INT32_MAX))
      fail(fmt::format("expected a number in column {}, but found {}", column + 1, quote(field)));
    return *value;
  }

  [[noreturn]] void fail(std::string_view cause) const { reader_.fail(cause); }

 private:
  TextStream stream_;
  CsvReader reader_;
  std::size_t width_ = 0;
};

void read_versions(Results& results) {
  ResultTable table(results.path, result_files::versions);
  std::vector<VersionResult>& versions = results.batch.versions;
  const bool by_effort = results.run.protocol() == Protocol::effort;
  while (table.next()) {
    VersionResult version;
    version.name = table.text(0);
    if (!versions.empty() && versions.back().name >= version.name)
      table.fail("the version " + quote(version.name) + " is repeated or out of order");
    const auto* status = std::ranges::find(status_names, table.text(2));
    if (status == status_names.end()) table.fail("unknown status " + quote(table.text(2)));
    version.status = static_cast<Status>(status - status_names.begin());
    std::size_t column = 3;
    for (std::uint32_t* count : {&version.units, &version.suspects, &version.failing, &version.passing, &version.faults,
                                 &version.faulty_suspects}) {
      if (version.status != Status::unreadable) *count = table.number<std::uint32_t>(column);
      ++column;
    }
    version.detail = table.text(column);
    if (version.status == Status::ok && version.units == 0 && by_effort) table.fail("a usable version must have units");
    if (version.status == Status::ok) results.usable.push_back(versions.size());
    versions.push_back(std::move(version));
  }
}

void read_efforts(Results& results) {
  const std::size_t repeats = results.run.repeats();
  const ResultFileSpec& file = repeats > 1 ? result_files::repeats : result_files::effort;
  const std::size_t first = repeats > 1 ? 2 : 1;
  ResultTable table(results.path, file);
  std::set<std::string> seen;
  for (std::size_t column = first; column < table.width(); ++column) {
    if (!seen.insert(results.methods.emplace_back(table.text(column))).second)
      table.fail("the method " + quote(table.text(column)) + " is repeated");
  }
  const std::uint64_t most_cells = File::on_disk(join_path(results.path, file.name)).size() / 2;
  results.batch.efforts.reserve(std::min(results.usable.size() * repeats * results.methods.size(), most_cells));
  for (std::size_t row = 0; row < results.usable.size() * repeats; ++row) {
    const std::string& name = results.version(row / repeats).name;
    if (!table.next()) table.fail("the file ends here, but versions.csv also has " + quote(name));
    if (table.text(0) != name)
      table.fail(fmt::format("expected {}, as in versions.csv, but found {}", quote(name), quote(table.text(0))));
    for (std::size_t column = first; column < table.width(); ++column)
      results.batch.efforts.push_back(table.number<double>(column));
  }
  if (table.next()) table.fail(quote(table.text(0)) + " is not a usable version in versions.csv");
}

void read_ties(Results& results) {
  ResultTable table(results.path, result_files::ties);
  const std::size_t methods = results.methods.size();
  if (table.width() != 2 + methods) table.fail("the methods are not those of effort.csv");
  results.batch.ties.resize(results.batch.efforts.size());
  const std::size_t repeats = results.run.repeats();
  for (std::size_t row = 0; row < results.usable.size() * repeats; ++row) {
    TieSize* const ties = &results.batch.ties[row * methods];
    const VersionResult& version = results.version(row / repeats);
    for (const auto& [label, size] : result_files::tie_rows) {
      if (!table.next() || table.text(0) != version.name || table.text(1) != label)
        table.fail(fmt::format("expected the row {} of {}, as in versions.csv", quote(label), quote(version.name)));
      for (std::size_t method = 0; method < methods; ++method)
        ties[method].*size = table.number<std::uint32_t>(2 + method);
    }
    for (const TieSize tie : std::span(ties, methods)) {
      if (tie.faulty == 0 || tie.innocent + tie.faulty > version.suspects)
        table.fail("a tie has no fault, or more than all suspects");
    }
  }
}

// Each version has its rows together: those of the first method, one for each faulty unit, and then the next method's.
void read_ranks(Results& results) {
  results.methods = results.run.methods;
  ResultTable table(results.path, result_files::ranks);
  if (results.methods.empty()) table.fail("run.json names no method");
  const std::size_t repeats = results.run.repeats();
  const std::size_t methods = results.methods.size();
  bool more = table.next();
  for (const std::size_t place : results.usable) {
    VersionResult& version = results.batch.versions[place];
    for (; more && table.text(0) == version.name; more = table.next()) {
      const std::size_t row = version.ranks.size();
      if (row == version.faulty_names.size() && table.text(1) == results.methods[0] &&
          (repeats == 1 || table.text(table.width() - 1) == "1"))
        version.faulty_names.push_back(table.text(2));
      const std::size_t units = std::max<std::size_t>(version.faulty_names.size(), 1);
      if (row / units >= methods * repeats || table.text(1) != results.methods[row / units % methods] ||
          version.faulty_names.empty() || table.text(2) != version.faulty_names[row % units])
        table.fail("the row is out of order, or some before it are missing");
      FaultRank& own = version.ranks.emplace_back(FaultRank{table.is_empty(3) ? 0 : table.number<double>(3)});
      if (!table.is_empty(3) && own.rank < 1) table.fail("ranks count from 1");
      if (table.width() >= 6 && !table.is_empty(5))
        own = {own.rank, table.number<std::uint32_t>(4), table.number<std::uint32_t>(5)};
    }
    if (version.ranks.size() != version.faulty_names.size() * methods * repeats ||
        version.faulty_names.size() < version.faulty_suspects)
      table.fail("rows of " + quote(version.name) + " are missing");
  }
  if (more) table.fail(quote(table.text(0)) + " is not a usable version in versions.csv, or is out of order");
}

void require_file(const std::string& folder, std::string_view name) {
  if (std::error_code ignored; !std::filesystem::exists(join_path(folder, name), ignored))
    throw InputError(folder, 0, fmt::format("this is not a whole result folder: {} is missing", name));
}

// A spreadsheet or git may have changed the line ends, or added a byte-order mark or empty lines at the end.
void check_checksum(const Results& results, std::string_view name) {
  const std::string path = join_path(results.path, name);
  TextChecksum checksum;
  TextStream stream(File::on_disk(path));
  for (std::size_t empty_lines = 0; const auto line = stream.next_line(); ++empty_lines) {
    if (line->empty()) continue;
    checksum.add(std::string(std::exchange(empty_lines, 0), '\n'));
    checksum.add(*line);
  }
  checksum.add("\n");
  if (std::ranges::count(results.run.checksums, RunRecord::Pairs::value_type(name, checksum.digits())) == 0)
    throw InputError(path, 0, "it is damaged or was edited: it fails its checksum in run.json; run 'doric eval' again");
}

// Formats 1 and 2 have no checksums, but their summary follows from the other files.
void check_summary(const Results& results) {
  ResultTable table(results.path, result_files::summary);
  const std::vector<Figure> figures = summary_figures(results.layout.protocol, results.run.ties());
  for (const GroupSummary& group : summarise_all(results.batch, results.layout)) {
    for (std::size_t method = 0; method < results.methods.size(); ++method) {
      if (!table.next()) table.fail("the file ends here, before every group has a row for every method");
      bool agrees = table.text(0) == group.name && table.text(1) == results.methods[method];
      for (std::size_t column = 3; column < std::min(table.width(), 3 + figures.size()); ++column) {
        const double value = figures[column - 3].of_group(group, method);
        agrees = agrees && (table.is_empty(column) ? std::isnan(value)
                                                   : std::abs(table.number<double>(column) - value) <= 1e-8 * value);
      }
      if (!agrees) table.fail("the row is at odds with the folder's other files; run 'doric eval' again");
    }
  }
}

}  // namespace

Results read_results(const std::string& path) {
  Results results = read_versions_of(path);
  const RunRecord& run = results.run;
  run.protocol() == Protocol::top_k ? read_ranks(results) : read_efforts(results);
  if (run.protocol() == Protocol::effort && run.keeps_ties()) read_ties(results);
  results.layout = run.layout(results.methods.size());
  if (run.checksums.empty()) check_summary(results);
  for (const ResultFileSpec& file : result_files::of(run)) {
    if (!run.checksums.empty() && file.required && file.name != result_files::run.name &&
        file.name != result_files::model.name)
      check_checksum(results, file.name);
  }
  return results;
}

Results read_versions_of(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_directory(path, ignored))
    throw InputError(path, 0, "there is no such result folder; 'doric eval PATH -o DIR' writes one");
  require_file(path, result_files::versions.name);
  require_file(path, result_files::run.name);
  Results results;
  results.path = path;
  results.run = read_run_record(join_path(path, result_files::run.name));
  for (const ResultFileSpec& file : result_files::of(results.run)) {
    if (file.required && file.name != result_files::model.name) require_file(path, file.name);
  }
  read_versions(results);
  return results;
}

double Results::value(const std::function<double(const Observation&)>& figure, std::size_t row,
                      std::size_t method) const {
  double sum = 0;
  double count = 0;
  for (std::size_t repeat = 0; repeat < layout.repeats; ++repeat) {
    const double own = figure(observation(row, method, repeat));
    sum += std::isnan(own) ? 0 : own;
    count += std::isnan(own) ? 0 : 1;
  }
  return count == 0 ? NAN : sum / count;
}

void Results::judge_by_average() {
  if (run.ties() != Ties::expected) return;
  std::ranges::find(run.settings, "ties", &RunRecord::Pairs::value_type::first)->second = "\"average\"";
  batch.ties.clear();
  for (VersionResult& own : batch.versions) {
    for (FaultRank& rank : own.ranks) rank = {rank.rank};
  }
}

}  // namespace doric
