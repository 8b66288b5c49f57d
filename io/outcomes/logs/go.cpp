// The output of `go test`, plain or with -v or -json. A subtest is named `Parent/child`.
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/json_file.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

class GoTests {
 public:
  // A test fails unless it is seen to end, since a panic or a timeout ends the whole binary.
  void start(std::string_view package, std::string_view name) { find(package, name).verdict = Verdict::failed; }

  void end(std::string_view package, std::string_view name, std::string_view word) {
    tests_.end_run(find(package, name), verdict_word(word).value_or(Verdict::failed));
  }

  // A subtest's output is its parent's too, since coverage is usually recorded for the parent.
  void add_output(std::string_view package, std::string_view name, std::string_view line) {
    find(package, name).add_output(line);
    if (contains(name, "/")) find(package, name.substr(0, name.find('/'))).add_output(line);
  }

  OutcomeReport report(bool others_pass) { return tests_.report(others_pass); }

 private:
  TestOutcome& find(std::string_view package, std::string_view name) {
    TestOutcome& test = tests_.find(name, package);
    if (contains(name, "/")) test.parent = name.substr(0, name.rfind('/'));
    return test;
  }

  TestList tests_;
};

// `--- FAIL: name (0.00s)`, which follows on the same line if the test's own output has no line end.
struct TestResult {
  explicit TestResult(std::string_view line) {
    const std::size_t at = line.rfind("--- ");
    if (at == std::string_view::npos || !(trim(line.substr(0, at)).empty() || line.ends_with("s)"))) return;
    line.remove_prefix(at + 4);
    if (!is_one_of(line.substr(0, 6), {"pass: ", "fail: ", "skip: "})) return;
    word = take_until(line, ':');
    name = take_token(line);
  }

  std::string_view word;
  std::string_view name;  // empty for any other line
};

bool is_event(std::string_view line) { return line.starts_with('{') && contains(line, "\"Action\""); }

OutcomeReport parse_events(const Log& log) {
  GoTests tests;
  for (std::size_t index = 0; index < log.lines.size(); ++index) {
    if (!is_event(log.lines[index])) continue;
    const JsonFile event(log.file.path(), log.lines[index], index + 1);
    const auto field = [&](const char* key) {
      std::string_view value;
      return event.root()[key].get(value) == simdjson::SUCCESS ? value : std::string_view();
    };
    const std::string_view action = field("Action");
    if (field("Test").empty()) continue;
    if (action == "run") tests.start(field("Package"), field("Test"));
    if (is_one_of(action, {"pass", "fail", "skip"})) tests.end(field("Package"), field("Test"), action);
    if (action != "output") continue;
    const std::string_view line = field("Output").substr(0, field("Output").find('\n'));
    tests.add_output(field("Package"), field("Test"), line);
    // In Go 1.19, a result that follows output on its line makes no event.
    if (const TestResult result(line); result.name == field("Test") && !trim(line).starts_with("--- "))
      tests.end(field("Package"), result.name, result.word);
  }
  return tests.report(false);
}

// `ok  \tPACKAGE\t0.1s` ends the tests of one package.
std::string_view package_ended_by(std::string_view line) {
  return is_one_of(trim(take_until(line, '\t')), {"ok", "fail"}) && contains(line, "\t") ? take_token(line) : "";
}

OutcomeReport parse_text(const Log& log) {
  GoTests tests;
  bool verbose = false;
  for (auto first = log.lines.begin(); first != log.lines.end();) {
    const auto end =
        std::find_if(first, log.lines.end(), [](std::string_view line) { return !package_ended_by(line).empty(); });
    const std::string_view package = end == log.lines.end() ? "" : package_ended_by(*end);
    std::string_view current;
    for (const std::string_view line : std::span(first, end)) {
      std::string_view rest = line;
      const std::string_view mark = take_token(rest);
      const std::string_view word = take_token(rest);
      if (const TestResult result(line); !result.name.empty()) {
        tests.end(package, current = result.name, result.word);
      } else if (mark == "===" && is_one_of(word, {"run", "cont", "name"})) {
        current = take_token(rest);
        if (word == "RUN") tests.start(package, current);
        verbose = true;
      } else if (!current.empty()) {
        tests.add_output(package, current, line);
      }
    }
    first = end == log.lines.end() ? end : end + 1;
  }
  return tests.report(!verbose);
}

bool is_go_text(const Log& log) {
  return log.has_line([](std::string_view line) {
    return !TestResult(line).name.empty() || line.starts_with("=== RUN ") ||
           (line.starts_with("FAIL\t") && line.ends_with(" failed]"));
  });
}

}  // namespace

extern const LogFormat go_json_log{"go test", [](const Log& log) { return log.has_line(is_event); }, parse_events};
extern const LogFormat go_log{"go test", is_go_text, parse_text};

}  // namespace doric
