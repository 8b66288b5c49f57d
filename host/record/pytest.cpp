// pytest, through the plugin doric_pytest.py, which writes a JSON file for each process.
#include <algorithm>
#include <cstdlib>

#include "host/embedded.hpp"
#include "host/record/process.hpp"
#include "host/record/runner.hpp"
#include "io/base/strings.hpp"
#include "io/output/output_file.hpp"
#include "io/text/json_file.hpp"
#include "io/text/markup.hpp"

namespace doric::record {
namespace {

namespace fs = std::filesystem;
namespace dom = simdjson::dom;

// The plugin is named in the environment, so `python -m pytest` and `uv run pytest` serve as well.
bool drives_pytest(Words command) {
  return std::ranges::any_of(command,
                             [](const std::string& word) {
                               return is_one_of(fs::path(word).filename().string(),
                                                {"pytest", "pytest-3", "py.test", "py.test-3", "-mpytest"});
                             }) &&
         !is_one_of(fs::path(command[0]).filename().string(), {"ctest", "go"});
}

// A context is a test, a shared fixture or a teardown. A subprocess has lines for a context of its parent's.
using LinesByContext = std::map<std::string, std::vector<std::uint32_t>, std::less<>>;

void read_lines(const JsonFile& json, Recording& recording, LinesByContext& lines) {
  std::vector<std::vector<std::uint32_t>*> contexts;
  for (const dom::element name : json.root()["contexts"].get_array())
    contexts.push_back(&lines[std::string(name.get_string().value())]);
  for (const auto& [file, rows] : json.root()["files"].get_object()) {
    const std::optional<std::string> path = recording.source_path(file);
    if (!path) continue;
    for (const dom::element row : rows.get_array()) {
      const std::uint32_t line =
          recording.line(*path, json.line_number(row["line"], file), row["function"].get_string().value());
      for (const dom::element context : row["contexts"].get_array()) contexts.at(context.get_uint64())->push_back(line);
    }
  }
}

void read_parts(const fs::path& folder, Recording& recording) {
  LinesByContext lines;
  std::vector<std::vector<std::string>> contexts_of_test;
  for (const fs::path& file : fs::directory_iterator(folder)) {
    if (file.extension() != ".json") continue;
    const JsonFile json(File::on_disk(file));
    if (std::string_view error; json.root()["error"].get(error) == simdjson::SUCCESS) throw Error(std::string(error));
    read_lines(json, recording, lines);
    for (const dom::element warning : json.root()["warnings"].get_array())
      recording.warnings.emplace_back(warning.get_string().value());
    for (const dom::element test : json.root()["tests"].get_array()) {
      recording.tests.push_back({std::string(test["name"].get_string().value()), test["failed"].get_bool().value(),
                                 std::string(test["output"].get_string().value())});
      std::vector<std::string>& contexts = contexts_of_test.emplace_back();
      for (const dom::element context : test["contexts"].get_array())
        contexts.emplace_back(context.get_string().value());
    }
  }
  for (std::size_t index = 0; index < recording.tests.size(); ++index) {
    for (const std::string& context : contexts_of_test[index])
      std::ranges::copy(lines[context], std::back_inserter(recording.tests[index].lines));
  }
}

void record_pytest(Words command, Recording& recording) {
  const fs::path modules = recording.scratch / "modules";
  const fs::path parts = recording.scratch / "parts";
  const fs::path cache = recording.scratch / "cache";
  for (const fs::path& folder : {modules, parts}) fs::create_directory(folder);
  replace_file(modules / "doric_pytest.py", embedded::doric_pytest_py());
  replace_file(modules / "doric_tracer.py", embedded::doric_tracer_py());
  replace_file(modules / "sitecustomize.py", "import doric_tracer\n\ndoric_tracer.on_start_up()\n");
  // pytest gets a copy of its cache, so that --last-failed works and the project stays as it is.
  std::error_code no_cache;
  fs::copy(recording.root / ".pytest_cache", cache, fs::copy_options::recursive, no_cache);
  recording.status = Process{
      {command.begin(), command.end()},
      {{"PYTHONPATH", prepended(modules.string(), "PYTHONPATH", ':')},
       {"PYTEST_PLUGINS", prepended("doric_pytest", "PYTEST_PLUGINS", ',')},
       {"PYTEST_ADDOPTS", prepended("-o " + shell_word("cache_dir=" + cache.string()), "PYTEST_ADDOPTS", ' ')},
       {"PYTHONDONTWRITEBYTECODE", "1"},
       {"DORIC_ROOT", recording.root},
       {"DORIC_PARTS",
        parts}}}.run();
  try {
    read_parts(parts, recording);
  } catch (const Error&) {
    recording.status.reset();  // pytest was stopped before it ran the tests
    throw;
  }
  if (recording.tests.empty() && recording.status.value_or(0) > 128)
    throw Error("pytest itself was killed by a signal, and with it the recording; deselect the test that crashes it");
  const auto untraced =
      std::ranges::find_if(recording.tests, [](const RecordedTest& test) { return test.failed && test.lines.empty(); });
  if (untraced != recording.tests.end() || !recording.has_lines())
    recording.warnings.push_back(
        (untraced == recording.tests.end() ? "a test" : "the failing test " + quote(untraced->name)) +
        " ran none of the project's source: it may use an installed copy, which 'pip install -e .' mends, or a "
        "subprocess that "
        "does not inherit the environment or lacks coverage.py");
}

}  // namespace

extern const Runner pytest_runner{"pytest", drives_pytest, record_pytest};

}  // namespace doric::record
