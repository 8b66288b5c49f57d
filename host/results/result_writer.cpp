#include "host/results/result_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#include "host/results/folder_layout.hpp"
#include "io/base/strings.hpp"
#include "io/corpus/naming.hpp"
#include "io/files/csv.hpp"
#include "io/files/numbers.hpp"

namespace doric {
namespace {

// `write` is given at least this much room, and returns where it stopped.
template <class Write>
void append(Buffer<char>& rows, std::size_t room, Write write) {
  const std::size_t before = rows.size();
  grow(rows, before + room, before);
  rows.resize(static_cast<std::size_t>(write(rows.data() + before) - rows.data()));
}

char* put(char* out, std::string_view text) { return out + text.copy(out, text.size()); }

// Adds a row of `count` numbers. It goes in pieces, as room for the longest numbers is ten times what most take.
template <class WriteNumbers>
void add_row(Buffer<char>& rows, std::string_view start, std::size_t count, WriteNumbers write) {
  append(rows, start.size(), [&](char* out) { return put(out, start); });
  for (std::size_t first = 0; first < count; first += 512) {
    const std::size_t piece = std::min<std::size_t>(count - first, 512);
    append(rows, max_field_bytes * piece, [&](char* out) { return write(out, first, piece); });
  }
  rows.push_back('\n');
}

void add_tie_rows(Buffer<char>& rows, std::string_view name_field, std::span<const TieSize> ties) {
  for (const auto& [label, size] : result_files::tie_rows) {
    add_row(rows, fmt::format("{},{}", name_field, label), ties.size(),
            [&, member = size](char* out, std::size_t first, std::size_t count) {
              for (const TieSize& tie : ties.subspan(first, count)) out = write_count(out, tie.*member);
              return out;
            });
  }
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

std::vector<std::string> csv_fields(const std::vector<std::string>& texts) {
  std::vector<std::string> fields(texts.size(), ",");
  for (std::size_t index = 0; index < texts.size(); ++index) append_csv_text(fields[index], texts[index]);
  return fields;
}

// Keeps the text of recent figures, since a group's n-scores take few values. That saves a tenth of a run with 10,000
// formulas.
class FigureTexts {
 public:
  // Writes a comma and the figure, or only the comma for NaN.
  char* write(char* out, double value) {
    Field& field = fields_[hash_step(0, std::bit_cast<std::uint64_t>(value)) >> 56];
    if (field.value != value) {
      char* const end = std::isnan(value) ? put(out, ",") : write_numbers(out, {&value, 1});
      field = {value, static_cast<std::size_t>(end - out)};
      std::memcpy(field.text.data(), out, max_field_bytes);
      return end;
    }
    std::memcpy(out, field.text.data(), max_field_bytes);
    return out + field.size;
  }

 private:
  struct Field {
    double value = NAN;
    std::size_t size = 0;
    std::array<char, max_field_bytes> text{};
  };
  std::array<Field, 256> fields_;
};

const ResultFileSpec& main_file(Protocol protocol) {
  return protocol == Protocol::effort ? result_files::effort : result_files::ranks;
}

}  // namespace

ResultWriter::ResultWriter(const std::string& path, const std::vector<std::string>& methods, const RunRecord& run)
    : protocol_(run.protocol()),
      layout_(run.layout(methods.size())),
      figures_(run.figures()),
      method_fields_(csv_fields(methods)),
      folder_(path, result_files::of(run)),
      versions_(start_file(result_files::versions.name, result_files::versions.start)),
      efforts_or_ranks_(start_file(main_file(protocol_).name, protocol_ == Protocol::effort
                                                                  ? "version" + join(method_fields_, "")
                                                                  : fmt::format("{}{}{}", result_files::ranks.start,
                                                                                result_files::rank_tie_columns,
                                                                                layout_.repeats > 1 ? ",repeat" : ""))),
      project_rows_(folder_.scratch(result_files::summary.name)),
      summariser_(layout_, [this](const GroupSummary& project) { write_group(project, project_rows_); }) {
  if (protocol_ == Protocol::effort && run.keeps_ties())
    ties_.emplace(start_file(result_files::ties.name, "version,tied" + join(method_fields_, "")));
  if (protocol_ == Protocol::effort && layout_.repeats > 1)
    repeats_.emplace(start_file(result_files::repeats.name, "version,repeat" + join(method_fields_, "")));
}

OutputFile ResultWriter::start_file(std::string_view name, std::string_view header) const {
  OutputFile file = folder_.create(name);
  file.start_checksum();
  file.write(header);
  file.write("\n");
  return file;
}

void ResultWriter::add_rank_rows(Buffer<char>& rows, std::string_view name_field, const VersionResult& version) const {
  const std::vector<std::string> unit_fields = csv_fields(version.faulty_names);
  const std::size_t unit_bytes = join(unit_fields, "").size();
  std::string start;
  for (std::size_t row = 0; row < layout_.repeats * layout_.methods; ++row) {
    (start = name_field) += method_fields_[row % layout_.methods];
    append(rows, unit_bytes + unit_fields.size() * (start.size() + 4 * max_field_bytes + 1), [&](char* out) {
      for (std::size_t unit = 0; const FaultRank& own : version.ranks_by(row)) {
        out = put(put(out, start), unit_fields[unit++]);
        out = own.rank == 0 ? put(out, ",") : write_numbers(out, {&own.rank, 1});
        out = own.tied == 0 ? put(out, ",,") : write_count(write_count(out, own.above), own.tied);
        if (layout_.repeats > 1) out = write_count(out, static_cast<std::uint32_t>(row / layout_.methods + 1));
        *out++ = '\n';
      }
      return out;
    });
  }
}

BatchRows ResultWriter::format(const ResultBatch& batch) const {
  const std::size_t methods = method_fields_.size();
  BatchRows rows;
  rows.observations = summariser_.prepare(batch);
  // These are the usual sizes of a cell, and of a row of ranks.
  std::size_t bytes = 5 * batch.efforts.size();
  for (const VersionResult& version : batch.versions) bytes += 100 * version.ranks.size();
  (repeats_ ? rows.repeats : rows.efforts_or_ranks).reserve(bytes);
  const std::vector<double> means = repeats_ ? layout_.mean_efforts(batch) : std::vector<double>();
  const auto add_efforts = [&](Buffer<char>& text, std::string_view start, const double* efforts) {
    add_row(text, start, methods, [&](char* out, std::size_t first, std::size_t count) {
      return write_numbers(out, {efforts + first, count});
    });
  };
  rows.ties.reserve(5 * batch.ties.size());
  for (std::size_t cell = 0; const VersionResult& version : batch.versions) {
    const std::size_t start = rows.versions.size();
    append_csv_text(rows.versions, version.name);
    const std::string_view name_field = std::string_view(rows.versions).substr(start);
    if (version.status == Status::ok && protocol_ == Protocol::top_k) {
      add_rank_rows(rows.efforts_or_ranks, name_field, version);
    } else if (version.status == Status::ok) {
      add_efforts(rows.efforts_or_ranks, name_field, repeats_ ? &means[cell / layout_.repeats] : &batch.efforts[cell]);
      for (std::size_t repeat = 1; repeat <= layout_.repeats; ++repeat, cell += methods) {
        if (repeats_) add_efforts(rows.repeats, fmt::format("{},{}", name_field, repeat), &batch.efforts[cell]);
        if (ties_) add_tie_rows(rows.ties, name_field, std::span(batch.ties).subspan(cell, methods));
      }
    }
    finish_version_row(rows.versions, version);
  }
  return rows;
}

void ResultWriter::add(const ResultBatch& batch, const BatchRows& rows) {
  versions_.write(rows.versions);
  efforts_or_ranks_.write({rows.efforts_or_ranks.data(), rows.efforts_or_ranks.size()});
  if (ties_) ties_->write({rows.ties.data(), rows.ties.size()});
  if (repeats_) repeats_->write({rows.repeats.data(), rows.repeats.size()});
  summariser_.add(batch, rows.observations);
}

void ResultWriter::write_group(const GroupSummary& group, OutputFile& file) const {
  std::string name;
  append_csv_text(name, group.name);
  const std::string versions = "," + std::to_string(group.versions);
  Buffer<char> rows;
  FigureTexts texts;
  for (std::size_t method = 0; method < method_fields_.size(); ++method) {
    const std::string& field = method_fields_[method];
    append(rows, name.size() + field.size() + versions.size() + figures_.size() * max_field_bytes + 1, [&](char* out) {
      out = put(put(put(out, name), field), versions);
      for (const Figure& figure : figures_) out = texts.write(out, figure.of_group(group, method));
      return put(out, "\n");
    });
    if (rows.size() < 16384 && method + 1 < method_fields_.size()) continue;
    file.write({rows.data(), rows.size()});
    rows.clear();
  }
}

std::vector<GroupSummary> ResultWriter::commit(RunRecord run) {
  std::vector<GroupSummary> groups = summariser_.finish();
  std::string header = "group,method,versions";
  for (const Figure& figure : figures_) header += "," + figure.name;
  OutputFile summary = start_file(result_files::summary.name, header);
  for (const GroupSummary& group : groups) {
    write_group(group, summary);
    if (&group == groups.data()) summary.append(project_rows_);
  }
  run.checksums.clear();
  const auto finish = [&](const ResultFileSpec& spec, OutputFile& file) {
    run.checksums.emplace_back(spec.name, file.checksum());
    file.close();
  };
  finish(result_files::versions, versions_);
  finish(main_file(protocol_), efforts_or_ranks_);
  if (ties_) finish(result_files::ties, *ties_);
  if (repeats_) finish(result_files::repeats, *repeats_);
  // The model has no checksum, since people may edit it.
  if (!run.model.empty()) {
    OutputFile model = folder_.create(result_files::model.name);
    model.write(run.model);
    model.close();
  }
  finish(result_files::summary, summary);
  OutputFile record = folder_.create(result_files::run.name);
  record.write(to_json(run));
  record.close();
  folder_.commit();
  return groups;
}

void write_results(const std::string& path, const std::vector<std::string>& methods, const ResultBatch& results,
                   const RunRecord& run) {
  ResultWriter writer(path, methods, run);
  writer.add(results, writer.format(results));
  writer.commit(run);
}

}  // namespace doric
