#include "io/faults/patch_faults.hpp"

#include <fmt/format.h>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"
#include "io/files/json_file.hpp"
#include "io/names/source_kind.hpp"
#include "io/table/json_rows.hpp"

namespace doric {
namespace {

// Returns why the file's hunks hold no fault, or nothing.
std::string_view why_left_out(const FileChanges& file) {
  return is_test_code(file.path)                 ? "a test"
         : file.is_binary || !is_code(file.path) ? "not code"
         : file.is_absent                        ? "not on the buggy side"
                                                 : "";
}

// read_table() would trim the cells, and guess the separator from text that holds them all.
class PatchTable {
 public:
  explicit PatchTable(const File& file) : file_(file) {}

  std::map<std::string, File> read() {
    const std::string head = read_head(file_);
    starts_like_json(file_, head) ? read_json() : read_csv(std::string_view(head).substr(0, head.find('\n')));
    if (!patches_.empty() && first_without_patch_)
      throw InputError(file_.path(), *first_without_patch_, "a row has no patch");
    return std::move(patches_);
  }

 private:
  // Returns the field whose heading fits the role best, so that `instance_id` wins over SWE-bench's `version`.
  static std::optional<std::string_view> find(std::span<const std::string> headings,
                                              std::span<const std::string_view> fields, Role role) {
    const auto fit = [&](const std::string& heading) { return heading_fit(heading, role).value_or(by_word); };
    const auto best = std::ranges::min_element(headings, {}, fit);
    const auto column = static_cast<std::size_t>(best - headings.begin());
    return column < std::min(fields.size(), headings.size()) && fit(*best) < by_word ? std::optional(fields[column])
                                                                                     : std::nullopt;
  }

  void add(std::span<const std::string> headings, std::span<const std::string_view> fields, std::size_t line) {
    const auto patch = find(headings, fields, Role::patch);
    if (!patch) return void(first_without_patch_ = first_without_patch_.value_or(line));
    const std::string_view id = trim(find(headings, fields, Role::version).value_or(""));
    const std::string_view project = all_digits(id) ? trim(find(headings, fields, Role::project).value_or("")) : "";
    if (id.empty())
      throw InputError(file_.path(), line, "the patch names no version, as under 'instance_id' or 'version'");
    const std::string name = to_utf8(fmt::format("{}{}{}", project, project.empty() ? "" : "/", id));
    File text = File::in_memory(fmt::format("{} (the patch of {})", file_.path(), name), *patch);
    text.is_utf8 = true;
    if (!patches_.emplace(name, std::move(text)).second)
      throw InputError(file_.path(), line, "there are two patches for " + quote(name));
  }

  void add_record(simdjson::dom::element record, std::size_t line) {
    simdjson::dom::object members;
    if (record.get(members) != simdjson::SUCCESS) return;
    std::vector<std::string> headings;
    std::vector<std::string> texts;
    for (const auto [key, value] : members) {
      if (!value.is_string() && !value.is_number()) continue;
      headings.emplace_back(key);
      texts.push_back(value.is_string() ? std::string(value.get_string().value_unsafe()) : simdjson::minify(value));
    }
    add(headings, std::vector<std::string_view>(texts.begin(), texts.end()), line);
  }

  void read_json() {
    for_each_json_document(file_, [&](const JsonFile& json) {
      simdjson::dom::array records;
      if (json.root().get(records) != simdjson::SUCCESS) return add_record(json.root(), json.own_line());
      for (const simdjson::dom::element record : records) add_record(record, json.own_line());
    });
  }

  void read_csv(std::string_view header) {
    if (!contains(lower(header), "patch")) return;
    TextStream stream(file_);
    CsvReader csv(stream, contains(header, "\t") ? '\t' : contains(header, ";") ? ';' : ',');
    csv.next();
    const std::vector<std::string> headings(csv.fields().begin(), csv.fields().end());
    while (csv.next()) {
      if (!std::ranges::all_of(csv.fields(), [](std::string_view field) { return trim(field).empty(); }))
        add(headings, csv.fields(), csv.line());
    }
  }

  const File& file_;
  std::map<std::string, File> patches_;
  std::optional<std::size_t> first_without_patch_;
};

}  // namespace

PatchFaults read_patch_faults(const File& file, bool is_reversed, bool may_be_trimmed) {
  is_reversed = is_reversed || file.plain_name().ends_with(".src.patch");
  PatchFaults faults{{}, {}, {fmt::format("the {} side of the patch is the buggy one", is_reversed ? "new" : "old")}};
  std::vector<std::string> left_out;
  for (const FileChanges& changes : read_diff(file, is_reversed ? Side::new_side : Side::old_side, may_be_trimmed)) {
    if (const std::string_view why = why_left_out(changes); !why.empty()) {
      left_out.push_back(fmt::format("{} ({})", changes.path, why));
      continue;
    }
    std::vector<std::uint32_t> lines;
    std::ranges::set_union(changes.lines, changes.omissions, std::back_inserter(lines));
    if (faults.faulty.size() + lines.size() > limits::faults)
      throw InputError(file.path(), 0, fmt::format("past the limit of {} faulty lines", limits::faults));
    for (const std::uint32_t line : lines) faults.faulty.push_back({changes.path, line});
    for (const std::uint32_t line : changes.omissions) {
      if (line > 1 && !std::ranges::binary_search(lines, line - 1))
        faults.candidates.push_back({changes.path, line - 1});
    }
  }
  if (!left_out.empty()) faults.assumptions.push_back("the patch's hunks are left out in " + join(left_out, ", "));
  return faults;
}

std::map<std::string, File> split_patches(const File& file) {
  return file.extension() == ".xlsx" ? std::map<std::string, File>() : PatchTable(file).read();
}

}  // namespace doric
