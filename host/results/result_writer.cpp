#include "host/results/result_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "host/metrics/top_k.hpp"
#include "host/results/folder_layout.hpp"
#include "io/find/naming.hpp"
#include "io/text/csv.hpp"
#include "io/text/numbers.hpp"

namespace doric {
namespace {

// `write` is given at least this much room, and returns where it stopped.
template <class Write>
void append(Buffer<char>& rows, std::size_t room, Write write) {
  const std::size_t before = rows.size();
  grow(rows, before + room, before);
  rows.resize(static_cast<std::size_t>(write(rows.data() + before) - rows.data()));
}

// In pieces, as room for the longest numbers is ten times what efforts take.
void add_effort_row(Buffer<char>& rows, std::string_view name_field, std::span<const double> efforts) {
  append(rows, name_field.size(), [&](char* out) { return std::ranges::copy(name_field, out).out; });
  while (!efforts.empty()) {
    const auto piece = efforts.first(std::min<std::size_t>(efforts.size(), 512));
    append(rows, max_field_bytes * piece.size(), [&](char* out) { return write_numbers(out, piece); });
    efforts = efforts.subspan(piece.size());
  }
  rows.push_back('\n');
}

// Adds all that follows the name to a row of versions.csv.
void finish_version_row(std::string& row, const VersionResult& version) {
  append_csv_text(row += ',', project_of(version.name));
  (row += ',') += status_name(version.status);
  for (const std::uint32_t count :
       {version.units, version.suspects, version.failing, version.passing, version.faults, version.faulty_suspects}) {
    row += ',';
    if (const fmt::format_int digits(count); version.status != Status::unreadable)
      row.append(digits.data(), digits.size());
  }
  append_csv_text(row += ',', version.detail);
  row += '\n';
}

std::string rank_rows(const VersionResult& version, const std::vector<std::string>& methods) {
  std::string rows;
  for (std::size_t method = 0; method < methods.size(); ++method) {
    for (std::size_t unit = 0; unit < version.faulty_names.size(); ++unit) {
      for (const std::string* field : {&version.name, &methods[method], &version.faulty_names[unit]}) {
        append_csv_text(rows, *field);
        rows += ',';
      }
      if (const double rank = version.ranks_by(method)[unit]; rank != 0) append_number(rows, rank);
      rows += '\n';
    }
  }
  return rows;
}

std::string top_k_summary_rows(const TopKGroup& group, const std::vector<std::string>& methods) {
  std::string rows;
  const auto known = [](double value) { return std::isnan(value) ? "" : format_number(value); };
  for (std::size_t method = 0; method < methods.size(); ++method) {
    const TopKFigures& own = group.figures[method];
    append_csv_text(rows, group.name);
    append_csv_text(rows += ',', methods[method]);
    rows += fmt::format(",{},{},{},{},{},{},{},{},{},{}\n", own.versions, own.top[0], own.top[1], own.top[2],
                        own.top[3], known(own.mrr), known(own.map), own.ranked, known(own.mfr), known(own.mar));
  }
  return rows;
}

void write_top_k(const std::string& path, const std::vector<std::string>& methods, const ResultBatch& results,
                 const RunRecord& run) {
  StagedFolder folder(path, result_files::for_top_k);
  const auto write = [&](const ResultFileSpec& spec, const auto& items, auto rows_of) {
    OutputFile file = folder.create(spec.name);
    file.write(std::string(spec.start) + "\n");
    for (const auto& item : items) file.write(rows_of(item));
    file.close();
  };
  write(result_files::versions, results.versions, [](const VersionResult& version) {
    std::string row;
    append_csv_text(row, version.name);
    finish_version_row(row, version);
    return row;
  });
  write(result_files::ranks, results.versions,
        [&](const VersionResult& version) { return rank_rows(version, methods); });
  write(result_files::top_k_summary, summarise_top_k(results.versions, methods.size()),
        [&](const TopKGroup& group) { return top_k_summary_rows(group, methods); });
  OutputFile record = folder.create(result_files::run.name);
  record.write(to_json(run));
  record.close();
  folder.commit();
}

// An n-score is a share of a group's versions, so the same few come again and again. Keeping their text saves a tenth
// of a run with 10,000 formulas.
class NScoreTexts {
 public:
  explicit NScoreTexts(std::size_t versions) : fields_(versions + 1) {}

  char* write(char* out, const Figures& figures, std::size_t n) {
    Field& field = fields_[figures.within[n]];
    if (field.size == 0) [[unlikely]] {
      const std::string text = "," + format_number(figures.n_score(n));
      field.size = static_cast<std::uint8_t>(text.copy(field.text.data(), field.text.size()));
    }
    const std::size_t size = field.size;
    std::memcpy(out, field.text.data(), field.text.size());
    return out + size;
  }

 private:
  struct Field {
    std::array<char, 16> text;  // the longest is like ",0.0001234567891"
    std::uint8_t size;
  };
  std::vector<Field> fields_;
};

}  // namespace

ResultWriter::ResultWriter(const std::string& path, const std::vector<std::string>& methods)
    : folder_(path, result_files::for_effort),
      versions_(folder_.create(result_files::versions.name)),
      efforts_(folder_.create(result_files::effort.name)),
      project_rows_(folder_.scratch(result_files::summary.name)),
      summariser_(methods.size(), [this](const GroupSummary& project) { write_group(project, project_rows_); }) {
  versions_.write(std::string(result_files::versions.start) + "\n");
  efforts_.write("version");
  for (const std::string& method : methods) {
    append_csv_text(method_fields_.emplace_back(","), method);
    efforts_.write(method_fields_.back());
  }
  efforts_.write("\n");
}

BatchRows ResultWriter::format(const ResultBatch& batch) const {
  const std::size_t methods = method_fields_.size();
  BatchRows rows;
  rows.efforts.reserve(4 * batch.efforts.size());  // a comma and up to three digits, as a rule
  const double* efforts = batch.efforts.data();
  for (const VersionResult& version : batch.versions) {
    std::string& row = rows.versions;
    const std::size_t start = row.size();
    append_csv_text(row, version.name);
    if (version.status == Status::ok)
      add_effort_row(rows.efforts, std::string_view(row).substr(start),
                     {std::exchange(efforts, efforts + methods), methods});
    finish_version_row(row, version);
  }
  return rows;
}

void ResultWriter::add(const ResultBatch& batch, const BatchRows& rows) {
  versions_.write(rows.versions);
  efforts_.write({rows.efforts.data(), rows.efforts.size()});
  summariser_.add(batch);
}

void ResultWriter::write_group(const GroupSummary& group, OutputFile& file) const {
  std::string name;
  append_csv_text(name, group.name);
  const std::string versions = "," + std::to_string(group.versions);
  NScoreTexts n_scores(group.versions);
  Buffer<char> rows;
  for (std::size_t method = 0; method < method_fields_.size(); ++method) {
    const Figures& figures = group.figures[method];
    const std::string& field = method_fields_[method];
    append(rows, name.size() + field.size() + versions.size() + (4 + n_score_count) * max_field_bytes, [&](char* end) {
      for (const std::string* part : {&std::as_const(name), &field, &versions}) end += part->copy(end, part->size());
      end = write_numbers(end, std::array{figures.accuracy, figures.median, figures.exam, figures.mrr});
      for (std::size_t n = 0; n < n_score_count; ++n) end = n_scores.write(end, figures, n);
      *end = '\n';
      return end + 1;
    });
    if (rows.size() < 16384 && method + 1 < method_fields_.size()) continue;
    file.write({rows.data(), rows.size()});
    rows.clear();
  }
}

std::vector<GroupSummary> ResultWriter::commit(const RunRecord& run) {
  std::vector<GroupSummary> groups = summariser_.finish();
  OutputFile summary = folder_.create(result_files::summary.name);
  summary.write(std::string(result_files::summary.start) + "\n");
  for (const GroupSummary& group : groups) {
    write_group(group, summary);
    if (&group == groups.data()) summary.append(project_rows_);
  }
  OutputFile record = folder_.create(result_files::run.name);
  record.write(to_json(run));
  for (OutputFile* file : {&versions_, &efforts_, &summary, &record}) file->close();
  folder_.commit();
  return groups;
}

void write_results(const std::string& path, const std::vector<std::string>& methods, const ResultBatch& results,
                   const RunRecord& run) {
  if (run.protocol() == Protocol::top_k) return write_top_k(path, methods, results, run);
  ResultWriter writer(path, methods);
  writer.add(results, writer.format(results));
  writer.commit(run);
}

}  // namespace doric
