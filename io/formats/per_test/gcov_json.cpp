// The JSON of `gcov --json-format` and of `gcovr --json`, which list lines alike.
#include "io/base/strings.hpp"
#include "io/formats/per_test/test_format.hpp"
#include "io/text/json_file.hpp"

namespace doric {
namespace {

namespace dom = simdjson::dom;

void parse_document(const JsonFile& json, TestFile& out) {
  std::string_view folder;
  if (json.root()["current_working_directory"].get(folder) != simdjson::SUCCESS) folder = "";
  for (const dom::element source : json.expect<dom::array>(json.root()["files"], "files", "a list of files")) {
    const auto path = json.expect<std::string_view>(source["file"], "files", "a name for each file");
    const std::uint32_t number = out.lines().file(path, folder);
    for (const dom::element line : json.expect<dom::array>(source["lines"], path, "a list of lines")) {
      const auto hits = json.expect<double>(line["count"], path, "a count for each line");
      if (bool blank = false; hits == 0 && line["gcovr/noncode"].get(blank) == simdjson::SUCCESS && blank) continue;
      const std::uint32_t unit = out.add_line(number, json.line_number(line["line_number"], path), hits);
      if (std::string_view function; line["function_name"].get(function) == simdjson::SUCCESS)
        out.lines().place_in_function(unit, function);
    }
  }
}

// With --stdout, gcov writes a document on a line for each object file.
void parse(const File& file, TestFile& out) {
  for_each_json_document(file, [&](const JsonFile& json) { parse_document(json, out); });
}

// Otherwise it writes a file for each object file, and names it after that.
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

extern const TestFormat gcovr_json_format{"gcovr JSON", ".json", starts_like_gcovr, parse};
extern const TestFormat gcov_json_format{"gcov JSON", ".json", starts_like_gcov, parse, holds};

}  // namespace doric
