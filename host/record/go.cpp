// go test. The command runs first as it is, for its status, reports and verdicts. Each package's tests are then built
// once more, and each test runs in a process of its own, for its profile.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <re2/re2.h>

#include <algorithm>
#include <set>

#include "host/record/go_command.hpp"
#include "io/base/strings.hpp"
#include "io/coverage/per_test/go_profile.hpp"
#include "io/files/file.hpp"
#include "io/files/markup.hpp"
#include "io/files/output_file.hpp"
#include "io/outcomes/outcomes.hpp"

namespace doric::record {
namespace {

namespace fs = std::filesystem;

// A panic would end the process before it writes its profile. The package may have a `debug` of its own.
constexpr std::string_view recovery = R"(
import (doricDebug "runtime/debug"; "testing")

func doricRecover(t *testing.T) {
	if cause := recover(); cause != nil {
		t.Errorf("panic: %v\n%s", cause, doricDebug.Stack())
	}
}
)";

// What the command itself said of its tests.
class SuiteVerdicts {
 public:
  SuiteVerdicts(const fs::path& log, int status) : is_green_(status == 0) {
    if (is_green_) return;
    const std::string text = text_of(log);
    is_cut_short_ = contains(text, "panic: ") || contains(text, "fatal error: ") || contains(text, "exit status ");
    try {
      for (TestOutcome& test : read_outcome_text(File::on_disk(log), {}, "").tests) {
        if (test.verdict == Verdict::failed) failures_[{test.suite, test.name}] = std::move(test.output);
      }
    } catch (const Error&) {
      is_cut_short_ = true;
    }
  }

  // Returns what the test printed, if it failed.
  const std::string* failure(const std::string& package, const std::string& test) const {
    for (const std::string& suite : {package, std::string()}) {
      if (const auto found = failures_.find({suite, test}); found != failures_.end()) return &found->second;
    }
    return nullptr;
  }
  // If not, a test that is not named as failing may never have run.
  bool is_whole() const { return is_green_ || !is_cut_short_; }

 private:
  bool is_green_;
  bool is_cut_short_ = false;
  std::map<std::pair<std::string, std::string>, std::string> failures_;
};

// Returns the subtests that have none of their own, from the output of -test.v.
std::vector<std::string> innermost_subtests(std::string_view output, const std::string& test) {
  std::set<std::string> names;
  for (const std::string_view line : split(output, '\n')) {
    if (line.starts_with("=== RUN   " + test + "/")) names.emplace(trim(line.substr(10)));
  }
  std::vector<std::string> innermost;
  std::ranges::copy_if(names, std::back_inserter(innermost), [&](const std::string& name) {
    const auto next = names.lower_bound(name + "/");
    return next == names.end() || !next->starts_with(name + "/");
  });
  return innermost;
}

std::string exact_pattern(const std::string& name) {
  std::vector<std::string> parts;
  for (const std::string_view part : split(name, '/')) {
    std::string& quoted = parts.emplace_back("^");
    for (const char c : part) (quoted += contains(R"(\.+*?()|[]{}^$)", {&c, 1}) ? "\\" : "") += c;
    quoted += '$';
  }
  return join(parts, "/");
}

class GoRun {
 public:
  GoRun(Words command, Recording& recording)
      : command_(command),
        recording_(recording),
        verdicts_(recording.scratch / "suite.log", recording.status.value_or(0)) {}

  void record() {
    if (command_.writes_json)
      recording_.warnings.emplace_back("the JSON of go test went to standard error, as all the tests' output does");
    const std::map<std::string, fs::path> chosen = list({"-f", "{{.ImportPath}}\t{{.Dir}}"}, command_.packages);
    for (const auto& [package, folder] : chosen)
      record_package({package, folder, chosen.size() == 1 ? "" : package + "."});
  }

  void warn_of_order() {
    constexpr std::size_t most_named = 5;
    for (auto& [names, how] : {std::pair(pass_alone_, "fail in the suite but pass alone"),
                               {fail_alone_, "pass in the suite but fail alone"}}) {
      if (names.empty()) continue;
      recording_.warnings.push_back(fmt::format(
          "tests that {}, and so depend on others: {}{}; each has the suite's verdict, and the lines that it ran alone",
          how, fmt::join(std::span(names).first(std::min(names.size(), most_named)), ", "),
          names.size() > most_named ? " and more" : ""));
    }
  }

 private:
  struct Package {
    std::string name;
    fs::path folder;
    std::string prefix;  // of its tests' names
  };

  Process go(std::vector<std::string> words, Words last) const {
    words.insert(words.begin(), command_.go);
    words.insert(words.end(), command_.build_flags.begin(), command_.build_flags.end());
    words.insert(words.end(), last.begin(), last.end());
    return {words};
  }

  // Returns folders by import path. A package that does not build is listed like any other.
  std::map<std::string, fs::path> list(std::vector<std::string> flags, Words patterns) {
    flags.insert(flags.begin(), {"list", "-e"});
    Process process = go(std::move(flags), patterns);
    process.output = recording_.scratch / "output";
    std::string printed;
    if (process.run(printed) != 0) throw Error("go cannot list the packages");
    std::map<std::string, fs::path> folders;
    for (std::string_view line : split(trim(printed), '\n')) {
      const std::string package(take_until(line, '\t'));
      if (!line.empty()) folders[package] = line;
    }
    return folders;
  }

  // The build sees copies of the test files, in which each test recovers from a panic. No line moves.
  std::optional<fs::path> write_overlay(const fs::path& folder) const {
    // A test, a subtest or a fuzz target, up to its first parameter. A quote before it would make it text.
    static const std::string start = R"((?m)((?:^func Test\w*|^[^"`\n]*\w\.(?:Run|Fuzz)\(.*\bfunc)\())";
    static const re2::RE2 unnamed(start + R"((?:_ )?\*testing\.T\b)");
    static const re2::RE2 test_start(start + R"(([A-Za-z]\w*)( \*testing\.T(?:, [^()]*)?\) \{))");
    static const re2::RE2 package_clause(R"((?m)^package (\w+))");
    std::map<fs::path, std::string> files;
    for (const fs::path& file : fs::directory_iterator(folder)) {
      if (!file.string().ends_with("_test.go")) continue;
      // The directive makes the compiler's messages name the file, and not its copy.
      std::string& text = files[file] = "//line " + file.string() + ":1:1\n" + text_of(file);
      re2::RE2::GlobalReplace(&text, unnamed, R"(\1doricT *testing.T)");
      std::string package;
      if (re2::RE2::GlobalReplace(&text, test_start, R"(\1\2\3 defer doricRecover(\2);)") > 0 &&
          re2::RE2::PartialMatch(text, package_clause, &package))
        files[folder / ("doric_" + package + "_recover_test.go")] = "package " + package + std::string(recovery);
    }
    if (files.empty()) return std::nullopt;
    std::vector<std::string> entries;
    for (const auto& [file, text] : files) {
      const fs::path copy = recording_.scratch / fmt::format("{}.go", entries.size());
      replace_file(copy, text);
      entries.push_back(json_string(file.string()) + ": " + json_string(copy.string()));
    }
    replace_file(recording_.scratch / "overlay.json", "{\"Replace\": {" + join(entries, ", ") + "}}");
    return recording_.scratch / "overlay.json";
  }

  fs::path program() const { return recording_.scratch / "package.test"; }

  // Only the packages that the tests import are covered, so that another which does not build is in no one's way.
  bool build(const Package& package) {
    const auto overlay = write_overlay(package.folder);
    if (!overlay) return false;
    std::vector<std::string> covered;
    for (const auto& [name, folder] :
         list({"-deps", "-test", "-f", "{{with .Module}}{{if .Main}}{{$.ImportPath}}\t{{$.Dir}}{{end}}{{end}}"},
              {&package.name, 1})) {
      const std::string plain = name.substr(0, name.find(' '));
      if (plain == package.name + ".test" || plain == package.name + "_test" || std::ranges::count(covered, plain) > 0)
        continue;
      folders_[covered.emplace_back(plain)] = folder;
    }
    fs::remove(program());
    Process builder = go(
        {"test", "-c", "-vet=off", "-cover", "-coverpkg=" + join(covered, ","), "-overlay", *overlay, "-o", program()},
        {&package.name, 1});
    builder.is_quiet = true;
    if (builder.run() != 0)
      recording_.warnings.push_back("the tests of " + quote(package.name) + " do not build, and are left out");
    return fs::exists(program());
  }

  void record_package(const Package& package) {
    if (!build(package)) return;
    std::string listed;
    Process{{program(), "-test.list", "."},
            {{"GOCOVERDIR", recording_.scratch}},
            package.folder,
            recording_.scratch / "output",
            false,
            true}
        .run(listed);
    static const re2::RE2 test_name(R"((Test|Example|Fuzz)\S*)");
    for (const std::string_view line : split(listed, '\n')) {
      const std::string name(line);
      if (const std::string pattern = re2::RE2::FullMatch(name, test_name) ? command_.pattern_for(name) : "";
          !pattern.empty())
        record_test(package, name, pattern);
    }
  }

  // A table of cases that fails gets a row for each case. One that passes is not worth a process for each.
  void record_test(const Package& package, const std::string& name, const std::string& pattern) {
    constexpr std::size_t most_subtests = 500;
    std::optional<RecordedTest> whole = run_alone(package, name, pattern);
    if (!whole) return;
    const std::vector<std::string> subtests = innermost_subtests(whole->output, name);
    const bool fails_in_a_subtest = std::ranges::any_of(
        subtests, [&](const std::string& each) { return contains(whole->output, "--- FAIL: " + each + " ("); });
    if (!fails_in_a_subtest || subtests.size() > most_subtests) return keep(package, name, std::move(*whole));
    for (const std::string& subtest : subtests) {
      if (auto part = run_alone(package, subtest, exact_pattern(subtest))) keep(package, subtest, std::move(*part));
    }
  }

  // Returns nothing if the test is skipped.
  std::optional<RecordedTest> run_alone(const Package& package, const std::string& name, const std::string& pattern) {
    const fs::path profile = recording_.scratch / "profile";
    fs::remove(profile);
    Process process{{program(), "-test.v", "-test.run=" + pattern, "-test.coverprofile=" + profile.string()},
                    {},
                    package.folder,
                    recording_.scratch / "output",
                    true};
    process.words.insert(process.words.end(), command_.test_flags.begin(), command_.test_flags.end());
    RecordedTest test{package.prefix + name};
    test.failed = process.run(test.output) != 0;
    if (!test.failed && verdicts_.failure(package.name, name) == nullptr &&
        (contains(test.output, "--- SKIP: " + name + " (") || !contains(test.output, "=== RUN")))
      return std::nullopt;
    if (fs::exists(profile)) {
      test.lines = read_profile(profile);
    } else {
      recording_.warnings.push_back(quote(test.name) +
                                    " ended its process without a profile, so only its stack trace counts");
    }
    return test;
  }

  void keep(const Package& package, const std::string& name, RecordedTest test) {
    const std::string* failure = verdicts_.failure(package.name, name);
    if (failure != nullptr && !test.failed) {
      pass_alone_.push_back(test.name);
      test.failed = true;
      test.output = *failure;
    } else if (failure == nullptr && test.failed && verdicts_.is_whole() && !command_.stops_early) {
      fail_alone_.push_back(test.name);
      test.failed = false;
    }
    if (!test.failed) test.output.clear();
    recording_.tests.push_back(std::move(test));
  }

  // Returns the recording's number for each line of a file that holds code.
  const std::vector<std::optional<std::uint32_t>>& lines_of(const fs::path& import_path) {
    const auto [entry, is_new] = lines_.try_emplace(import_path);
    const auto folder = is_new ? folders_.find(import_path.parent_path()) : folders_.end();
    const auto path =
        folder == folders_.end() ? std::nullopt : recording_.source_path(folder->second / import_path.filename());
    if (!path) return entry->second;
    static const re2::RE2 declaration(R"(^func (?:\((?:\w+ )?\*?(\w+)[^)]*\) )?(\w+))");
    const std::string text = text_of(recording_.root / *path);
    std::string function;
    entry->second.emplace_back();
    for (const std::string_view line : split(text, '\n')) {
      std::string receiver;
      if (re2::RE2::PartialMatch(line, declaration, &receiver, &function) && !receiver.empty())
        function.insert(0, receiver + ".");
      const std::string_view code = trim(line);
      const bool is_code = !is_one_of(code, {"", "}", "})", "}()", ")", "} else {"}) && !code.starts_with("//") &&
                           !((line.starts_with("func ") || line.starts_with(')')) && code.ends_with('{'));
      const auto number = static_cast<std::uint32_t>(entry->second.size());
      entry->second.push_back(is_code && (!function.empty() || contains(line, "func("))
                                  ? std::optional(recording_.line(*path, number, function))
                                  : std::nullopt);
      if (line.starts_with('}') || (line.starts_with("func ") && code.ends_with('}'))) function.clear();
    }
    return entry->second;
  }

  std::vector<std::uint32_t> read_profile(const fs::path& profile) {
    std::vector<std::uint32_t> covered;
    for_each_go_block(File::on_disk(profile), [&](const GoBlock& block) {
      if (block.count == 0) return;
      const std::vector<std::optional<std::uint32_t>>& lines = lines_of(block.path);
      for (std::size_t line = block.first_line; line <= block.last_line && line < lines.size(); ++line) {
        if (const auto& number = lines[line]) covered.push_back(*number);
      }
    });
    return covered;
  }

  GoCommand command_;
  Recording& recording_;
  SuiteVerdicts verdicts_;
  std::vector<std::string> pass_alone_;
  std::vector<std::string> fail_alone_;
  std::map<std::string, fs::path> folders_;
  std::map<fs::path, std::vector<std::optional<std::uint32_t>>> lines_;
};

void record_go(Words command, Recording& recording) {
  recording.run_suite(
      {.words = {command.begin(), command.end()}, .output = recording.scratch / "suite.log", .echoes = true});
  if (recording.is_interrupted) return;
  GoRun run(command, recording);
  try {
    run.record();
  } catch (const Interrupted& interrupt) {
    recording.note_interrupt(interrupt);
  }
  run.warn_of_order();
}

}  // namespace

extern const Runner go_runner{
    "go test ./...",
    [](Words command) { return command.size() > 1 && fs::path(command[0]).filename() == "go" && command[1] == "test"; },
    record_go};

}  // namespace doric::record
