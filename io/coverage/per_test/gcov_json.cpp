// The JSON of `gcov --json-format` and of `gcovr --json`, which list lines alike.
#include "io/coverage/per_test/gcov_json.hpp"

#include "io/base/strings.hpp"
#include "io/coverage/per_test/test_format.hpp"
#include "io/files/json_file.hpp"

namespace doric {
namespace {

namespace dom = simdjson::dom;

void visit_document(const JsonFile& json, const std::function<void(const GcovSource&)>& visit) {
  std::string_view folder;
  if (json.root()["current_working_directory"].get(folder) != simdjson::SUCCESS) folder = "";
  std::vector<GcovLine> lines;
  for (const dom::element source : json.expect<dom::array>(json.root()["files"], "files", "a list of files")) {
    const auto path = json.expect<std::string_view>(source["file"], "files", "a name for each file");
    lines.clear();
    for (const dom::element line : json.expect<dom::array>(source["lines"], path, "a list of lines")) {
      const auto hits = json.expect<double>(line["count"], path, "a count for each line");
      if (bool blank = false; hits == 0 && line["gcovr/noncode"].get(blank) == simdjson::SUCCESS && blank) continue;
      std::string_view function;
      if (line["function_name"].get(function) != simdjson::SUCCESS) function = "";
      lines.push_back({json.line_number(line["line_number"], path), hits, function});
    }
    visit({path, folder, lines});
  }
}

void parse(const File& file, TestFile& out) {
  for_each_gcov_source(file, [&](const GcovSource& source) {
    const std::uint32_t number = out.lines().file(source.path, source.compiled_in);
    for (const GcovLine& line : source.lines) {
      const std::uint32_t unit = out.add_line(number, line.number, line.hits);
      if (!line.function.empty()) out.lines().place_in_function(unit, line.function);
    }
  });
}

// Without --stdout, gcov writes a file for each object file, and names it after that.
Holds holds(const File& file) {
  std::vector<std::string> objects;
  for_each_json_document(file, [&](const JsonFile& json) {
    if (std::string_view data_file; json.root()["data_file"].get(data_file) == simdjson::SUCCESS)
      objects.push_back(File::on_disk(std::string(data_file)).stem());
  });
  const bool is_named_after =
      objects.size() == 1 && (file.name.starts_with(objects[0] + ".") || file.name.starts_with(objects[0] + "##"));
  return is_named_after ? Holds::part_of_a_test : Holds::one_test;
}

bool starts_like_gcovr(std::string_view head) {
  return trim(head).starts_with('{') && contains(head, "\"gcovr/format_version\"");
}

bool starts_like_gcov(std::string_view head) {
  return trim(head).starts_with('{') &&
         (contains(head, "\"gcc_version\"") ||
          (contains(head, "\"line_number\"") && contains(head, "\"count\"") && contains(head, "\"files\"")));
}

}  // namespace

// With --stdout, gcov writes a document on a line for each object file.
void for_each_gcov_source(const File& file, const std::function<void(const GcovSource&)>& visit) {
  for_each_json_document(file, [&](const JsonFile& json) { visit_document(json, visit); });
}

extern const TestFormat gcovr_json_format{"gcovr JSON", ".json", starts_like_gcovr, parse};
extern const TestFormat gcov_json_format{"gcov JSON", ".json", starts_like_gcov, parse, holds};

}  // namespace doric
