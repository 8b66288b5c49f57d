// pytest, through the plugin doric_pytest.py, which writes a journal of events for each process.
#include <algorithm>
#include <cstdio>
#include <set>
#include <utility>

#include "host/embedded.hpp"
#include "host/record/process.hpp"
#include "host/record/runner.hpp"
#include "io/base/strings.hpp"
#include "io/files/json_file.hpp"
#include "io/files/output_file.hpp"
#include "io/files/text_stream.hpp"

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

std::string text_at(dom::element object, const char* key) { return std::string(object[key].get_string().value()); }

class JournalReader {
 public:
  explicit JournalReader(Recording& recording) : recording_(recording) {}

  void read_all(const fs::path& folder) {
    for (const fs::path& file : fs::directory_iterator(folder)) {
      if (file.extension() == ".jsonl") read_journal(file);
    }
    for (Test& test : tests_) {
      for (const std::string& context : test.contexts)
        std::ranges::copy(lines_by_context_[context], std::back_inserter(test.recorded.lines));
    }
    // Under xdist, every worker imports every file.
    std::set<std::string> imports;
    std::erase_if(tests_,
                  [&](const Test& test) { return test.is_import && !imports.insert(test.recorded.name).second; });
    warn_if_untraced();
    for (Test& test : tests_) recording_.tests.push_back(std::move(test.recorded));
    std::ranges::copy(warnings_, std::back_inserter(recording_.warnings));
  }

 private:
  // A context is a test, a shared fixture or a teardown. A subprocess has lines for a context of its parent's.
  struct Test {
    RecordedTest recorded;
    std::vector<std::string> contexts;
    bool ran = false;
    bool ended = false;
    bool is_import = false;
    bool is_rerun = false;
    std::vector<Test> parts = {};  // its subtests
  };

  void warn_if_untraced() {
    const auto untraced = std::ranges::find_if(tests_, [](const Test& test) {
      return test.ended && !test.is_import && test.recorded.failed && test.recorded.lines.empty();
    });
    if (std::ranges::all_of(tests_, &Test::is_import) || (untraced == tests_.end() && recording_.has_lines())) return;
    warnings_.insert((untraced == tests_.end() ? "a test" : "the failing test " + quote(untraced->recorded.name)) +
                     " ran none of the project's source: it may use an installed copy, which 'pip install -e .' mends, "
                     "or a subprocess that was killed, does not inherit the environment or lacks coverage.py");
  }

  void read_journal(const fs::path& file) {
    numbers_.clear();
    std::map<std::string, Test> tests;
    TextStream stream(File::on_disk(file));
    // A process that is killed may leave half a line.
    for (auto line = stream.next_line(); line && stream.line_was_ended(); line = stream.next_line()) {
      const JsonFile json(file, *line, stream.line());
      const dom::element event = json.root();
      const std::string_view kind = event.get_object().value().begin().key();
      if (kind == "error") throw Error(text_at(event, "error"));
      if (kind == "warning") warnings_.insert(text_at(event, "warning"));
      if (kind == "context") read_lines(json);
      if (kind == "test") tests[text_at(event, "test")] = read_test_and_parts(event);
    }
    // Python's faulthandler writes here in place of standard error, so the user is shown it now.
    const fs::path crash_file = file.string() + ".crash";
    const std::string crash = fs::exists(crash_file) ? text_of(crash_file) : "";
    if (!recording_.is_interrupted) std::fwrite(crash.data(), 1, crash.size(), stderr);
    for (auto& [name, test] : tests) {
      if (!test.ended) {
        test.ran = test.recorded.failed = true;
        test.recorded.output += crash;
        test.recorded.message = recording_.is_interrupted ? "it was still running when the run was interrupted"
                                                          : "it ended pytest's process";
        if (!recording_.is_interrupted)
          warnings_.insert(quote(name) +
                           " ended pytest's process, so it counts as failing, and may lack its last lines");
      }
      if (test.is_rerun) recording_.notes.reruns.push_back(name);
      std::ranges::move(std::exchange(test.parts, {}), std::back_inserter(tests_));
      if (test.ran) tests_.push_back(std::move(test));
    }
  }

  static Test read_test(dom::element event) {
    Test test{{text_at(event, "test"),
               event["failed"].get_bool().value(),
               text_at(event, "output"),
               {},
               text_at(event, "message")},
              {},
              event["ran"].get_bool().value(),
              true};
    for (const dom::element context : event["contexts"].get_array())
      test.contexts.emplace_back(context.get_string().value());
    return test;
  }

  static Test read_test_and_parts(dom::element event) {
    Test test = read_test(event);
    test.ended = event["ended"].get_bool().value();
    test.is_rerun = event["rerun"].get_bool().value();
    test.is_import = event["is_import"].error() == simdjson::SUCCESS;
    for (const dom::element part : event["parts"].get_array()) test.parts.push_back(read_test(part));
    return test;
  }

  // A journal spells a line out once, and from then on gives its number.
  void read_lines(const JsonFile& json) {
    for (const dom::element line : json.root()["new"].get_array()) {
      std::optional<std::uint32_t>& number = numbers_.emplace_back();
      if (const auto path = recording_.source_path(text_at(line, "path")))
        number = recording_.line(*path, json.line_number(line["line"], "line"), text_at(line, "function"));
    }
    std::vector<std::uint32_t>& lines = lines_by_context_[text_at(json.root(), "context")];
    for (const dom::element line : json.root()["lines"].get_array()) {
      if (const auto& number = numbers_.at(line.get_uint64())) lines.push_back(*number);
    }
  }

  Recording& recording_;
  std::vector<std::optional<std::uint32_t>> numbers_;  // in the recording, of the current journal's source lines
  std::map<std::string, std::vector<std::uint32_t>> lines_by_context_;
  std::vector<Test> tests_;
  std::set<std::string> warnings_;
};

void record_pytest(Words command, Recording& recording) {
  const fs::path modules = recording.scratch / "modules";
  const fs::path journals = recording.scratch / "journals";
  for (const fs::path& folder : {modules, journals}) fs::create_directory(folder);
  replace_file(journals / "whole", "");
  replace_file(modules / "doric_lines.py", embedded::doric_lines_py());
  replace_file(modules / "doric_pytest.py", embedded::doric_pytest_py());
  replace_file(modules / "doric_tracer.py", embedded::doric_tracer_py());
  replace_file(modules / "sitecustomize.py", "import doric_tracer\n\ndoric_tracer.on_start_up()\n");
  const Process pytest{{command.begin(), command.end()},
                       {{"PYTHONPATH", prepended(modules.string(), "PYTHONPATH", ':')},
                        {"PYTEST_PLUGINS", prepended("doric_pytest", "PYTEST_PLUGINS", ',')},
                        {"PYTHONDONTWRITEBYTECODE", "1"},
                        {"DORIC_ROOT", recording.root},
                        {"DORIC_JOURNALS", journals}}};
  recording.run_suite(pytest);
  if (!fs::exists(journals / "whole")) throw scratch_is_full(recording);
  JournalReader(recording).read_all(journals);
}

}  // namespace

extern const Runner pytest_runner{"pytest", drives_pytest, record_pytest};

}  // namespace doric::record
