#include "host/results/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/results/folder_layout.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/find/naming.hpp"
#include "io/text/csv.hpp"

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
    if (version.status == Status::ok && version.units == 0 && results.run.protocol() == Protocol::effort)
      table.fail("a usable version must have units");
    if (version.status == Status::ok) results.usable.push_back(versions.size());
    versions.push_back(std::move(version));
  }
}

void read_efforts(Results& results) {
  ResultTable table(results.path, result_files::effort);
  std::set<std::string> seen;
  for (std::size_t column = 1; column < table.width(); ++column) {
    if (!seen.insert(results.methods.emplace_back(table.text(column))).second)
      table.fail("the method " + quote(table.text(column)) + " is repeated");
  }
  const std::uint64_t most_cells = File::on_disk(join_path(results.path, result_files::effort.name)).size() / 2;
  results.batch.efforts.reserve(std::min(results.usable.size() * results.methods.size(), most_cells));
  for (std::size_t row = 0; row < results.usable.size(); ++row) {
    const std::string& name = results.version(row).name;
    if (!table.next()) table.fail("the file ends here, but versions.csv also has " + quote(name));
    if (table.text(0) != name)
      table.fail(fmt::format("expected {}, as in versions.csv, but found {}", quote(name), quote(table.text(0))));
    for (std::size_t column = 1; column < table.width(); ++column)
      results.batch.efforts.push_back(table.number<double>(column));
  }
  if (table.next()) table.fail(quote(table.text(0)) + " is not a usable version in versions.csv");
}

// Each version has its rows together: those of the first method, one for each faulty unit, and then the next method's.
void read_ranks(Results& results) {
  results.methods = results.run.methods;
  ResultTable table(results.path, result_files::ranks);
  if (results.methods.empty()) table.fail("run.json names no method");
  bool more = table.next();
  for (const std::size_t place : results.usable) {
    VersionResult& version = results.batch.versions[place];
    for (; more && table.text(0) == version.name; more = table.next()) {
      const std::size_t row = version.ranks.size();
      if (row == version.faulty_names.size() && table.text(1) == results.methods[0])
        version.faulty_names.push_back(table.text(2));
      const std::size_t units = std::max<std::size_t>(version.faulty_names.size(), 1);
      if (row / units >= results.methods.size() || table.text(1) != results.methods[row / units] ||
          version.faulty_names.empty() || table.text(2) != version.faulty_names[row % units])
        table.fail("the row is out of order, or some before it are missing");
      version.ranks.push_back(table.text(3).empty() ? 0 : table.number<double>(3));
    }
    if (version.ranks.size() != version.faulty_names.size() * results.methods.size() ||
        version.faulty_names.size() < version.faulty_suspects)
      table.fail("rows of " + quote(version.name) + " are missing");
  }
  if (more) table.fail(quote(table.text(0)) + " is not a usable version in versions.csv, or is out of order");
}

void require_file(const std::string& folder, std::string_view name) {
  if (std::error_code ignored; !std::filesystem::exists(join_path(folder, name), ignored))
    throw InputError(folder, 0, fmt::format("this is not a whole result folder: {} is missing", name));
}

}  // namespace

Results read_results(const std::string& path) {
  Results results = read_versions_of(path);
  results.run.protocol() == Protocol::top_k ? read_ranks(results) : read_efforts(results);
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
  for (const ResultFileSpec& file : result_files::all(results.run.protocol())) {
    if (file.required) require_file(path, file.name);
  }
  read_versions(results);
  return results;
}

void check_summary(const Results& results, std::span<const Figures> overall) {
  std::set<std::string> groups{"all"};
  for (std::size_t row = 0; row < results.usable.size(); ++row) {
    groups.insert("project=" + std::string(project_of(results.version(row).name)));
    groups.insert("faults=" + std::to_string(results.version(row).faults));
  }
  ResultTable table(results.path, result_files::summary);
  for (std::size_t row = 0; row < groups.size() * overall.size(); ++row) {
    if (!table.next()) table.fail("the file ends here, before every group has a row for every method");
    const auto accuracy = table.number<double>(3);
    if (row >= overall.size()) continue;
    if (table.text(0) != "all" || table.text(1) != results.methods[row] ||
        std::abs(accuracy - overall[row].accuracy) > 1e-6 * (1 + accuracy)) {
      table.fail("the row is at odds with effort.csv; run 'doric eval' again");
    }
  }
}

}  // namespace doric
