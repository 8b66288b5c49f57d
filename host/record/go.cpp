// go test. Each package's tests are built once, and each test then runs in a process of its own, for its profile.
#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <cstdio>

#include "host/record/process.hpp"
#include "host/record/runner.hpp"
#include "io/base/strings.hpp"
#include "io/coverage/per_test/go_profile.hpp"
#include "io/files/file.hpp"
#include "io/files/markup.hpp"
#include "io/files/output_file.hpp"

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

struct GoCommand {
  explicit GoCommand(Words command) : go(command[0]) {
    for (std::size_t index = 2; index < command.size(); ++index) {
      std::string_view value = command[index];
      if (!value.starts_with('-')) {
        packages.push_back(command[index]);
        continue;
      }
      std::string_view name = take_until(value, '=');
      name.remove_prefix(name.starts_with("--") ? 2 : 1);
      if (name.starts_with("test.")) name.remove_prefix(5);
      if (name == "args") {
        test_flags.insert(test_flags.end(), command.begin() + static_cast<std::ptrdiff_t>(index) + 1, command.end());
        break;
      }
      const bool is_switch =
          is_one_of(name, {"a", "n", "x", "v", "json", "race", "msan", "asan", "trimpath", "work", "cover", "short",
                           "failfast", "benchmem", "fullpath", "modcacherw", "linkshared", "buildvcs"});
      if (!is_switch && !contains(command[index], "=") && index + 1 < command.size()) value = command[++index];
      add_flag(name, value);
    }
    if (packages.empty()) packages.emplace_back(".");
  }

  void add_flag(std::string_view name, std::string_view value) {
    const std::string flag = std::string(name) + (value.empty() ? "" : "=") + std::string(value);
    if (name == "run") {
      tests = take_until(value, '/');
      subtests = value.empty() ? "" : "/" + std::string(value);
    } else if (name == "v" || name == "json") {
      is_verbose = true;
    } else if (is_one_of(name,
                         {"count", "cpu", "failfast", "fullpath", "parallel", "short", "shuffle", "skip", "timeout"})) {
      test_flags.push_back("-test." + flag);
    } else if (name.starts_with("bench") || name.starts_with("fuzz") ||
               is_one_of(name, {"overlay", "exec", "c", "o", "list"})) {
      throw Error("run cannot record go test with -" + std::string(name));
    } else if (!name.starts_with("cover") && name != "vet") {
      build_flags.push_back("-" + flag);
    }
  }

  std::string go;
  std::vector<std::string> packages;
  std::vector<std::string> build_flags;
  std::vector<std::string> test_flags{"-test.timeout=10m", "-test.paniconexit0"};
  std::string tests = ".";
  std::string subtests;
  bool is_verbose = false;
};

class GoRun {
 public:
  GoRun(Words command, Recording& recording) : command_(command), recording_(recording) {}

  void record() {
    folders_ = list({"./..."});
    const std::map<std::string, fs::path> chosen = list(command_.packages);
    int status = 0;
    for (const auto& [package, folder] : chosen) {
      const std::string prefix = chosen.size() == 1 ? "" : package + ".";
      if (!test_package(package, folder, prefix)) status = 1;
    }
    recording_.status = status;
  }

 private:
  Process go(std::vector<std::string> words, Words last) const {
    words.insert(words.begin(), command_.go);
    words.insert(words.end(), command_.build_flags.begin(), command_.build_flags.end());
    words.insert(words.end(), last.begin(), last.end());
    return {words};
  }

  // Folders by import path.
  std::map<std::string, fs::path> list(const std::vector<std::string>& patterns) {
    Process process = go({"list", "-f", "{{.ImportPath}}\t{{.Dir}}"}, patterns);
    process.output = recording_.scratch / "output";
    std::string printed;
    if (const int status = process.run(printed); status != 0) {
      recording_.status = status;
      throw Error("go cannot list the packages; run this from the folder of go.mod");
    }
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

  // Returns whether all went well.
  bool test_package(const std::string& package, const fs::path& folder, const std::string& prefix) {
    const auto overlay = write_overlay(folder);
    if (!overlay) return true;
    const fs::path program = recording_.scratch / "package.test";
    fs::remove(program);
    if (go({"test", "-c", "-vet=off", "-cover", "-coverpkg=./...", "-overlay", *overlay, "-o", program}, {&package, 1})
            .run() != 0) {
      recording_.warnings.push_back("the tests of " + quote(package) + " do not build, and are left out");
      return false;
    }
    if (!fs::exists(program)) return true;
    std::string listed;
    bool passed = Process{{program, "-test.list", command_.tests},
                          {{"GOCOVERDIR", recording_.scratch}},
                          folder,
                          recording_.scratch / "output"}
                      .run(listed) == 0;
    static const re2::RE2 test_name(R"((Test|Example|Fuzz)\S*)");
    for (const std::string_view name : split(listed, '\n')) {
      if (re2::RE2::FullMatch(name, test_name) && !run_test(program, folder, std::string(name), prefix)) passed = false;
    }
    std::fputs(fmt::format("{}\t{}\n", passed ? "ok  " : "FAIL", package).c_str(), stderr);
    return passed;
  }

  bool run_test(const fs::path& program, const fs::path& folder, const std::string& name, const std::string& prefix) {
    const fs::path profile = recording_.scratch / "profile";
    fs::remove(profile);
    Process process{
        {program, "-test.v", "-test.run=^" + name + "$" + command_.subtests, "-test.coverprofile=" + profile.string()},
        {},
        folder,
        recording_.scratch / "output",
        true};
    process.words.insert(process.words.end(), command_.test_flags.begin(), command_.test_flags.end());
    RecordedTest test{prefix + name};
    test.failed = process.run(test.output) != 0;
    if (test.failed || command_.is_verbose) std::fwrite(test.output.data(), 1, test.output.size(), stderr);
    if (!test.failed && (contains(test.output, "--- SKIP: " + name + " (") || !contains(test.output, "=== RUN")))
      return true;
    if (fs::exists(profile)) {
      test.lines = read_profile(profile);
    } else {
      recording_.warnings.push_back(quote(test.name) +
                                    " ended its process without a profile, so only its stack trace counts");
    }
    if (!test.failed) test.output.clear();
    return !recording_.tests.emplace_back(std::move(test)).failed;
  }

  // For each line of a file, its number in the recording, unless it holds no code.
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
  std::map<std::string, fs::path> folders_;
  std::map<fs::path, std::vector<std::optional<std::uint32_t>>> lines_;
};

}  // namespace

extern const Runner go_runner{
    "go test ./...",
    [](Words command) { return command.size() > 1 && fs::path(command[0]).filename() == "go" && command[1] == "test"; },
    [](Words command, Recording& recording) { GoRun(command, recording).record(); }};

}  // namespace doric::record
