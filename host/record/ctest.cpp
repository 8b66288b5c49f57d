// CTest with GCC. One run gives each test a GCOV_PREFIX of its own, from a folder that includes the build's tests.
#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <set>

#include "host/embedded.hpp"
#include "host/record/gcov.hpp"
#include "host/record/runner.hpp"
#include "io/base/hash.hpp"
#include "io/base/pipeline.hpp"
#include "io/base/strings.hpp"
#include "io/base/threads.hpp"
#include "io/files/json_file.hpp"
#include "io/files/markup.hpp"
#include "io/files/output_file.hpp"
#include "io/outcomes/outcomes.hpp"

namespace doric::record {
namespace {

namespace fs = std::filesystem;

constexpr const char* settings_file = "DartConfiguration.tcl";

std::string cmake_text(std::string_view text) {
  std::string marks = "=";
  while (contains(text, "]" + marks)) marks += '=';
  return fmt::format("[{0}[{1}]{0}]", marks, text);
}

// Returns the property's value, or the items of its list with commas between. It is empty if the test lacks it.
std::string property_of(simdjson::dom::element test, std::string_view name) {
  simdjson::dom::array properties;
  if (test["properties"].get(properties) != simdjson::SUCCESS) return "";
  for (const simdjson::dom::element property : properties) {
    if (property["name"].get_string().value() != name) continue;
    if (property["value"].is_string()) return std::string(property["value"].get_string().value());
    std::vector<std::string> items;
    for (const simdjson::dom::element item : property["value"].get_array())
      items.emplace_back(item.get_string().value());
    return join(items, ", ");
  }
  return "";
}

// CTest's log has a line for each start and each end of a test, even if the run is interrupted or repeats a test.
struct LoggedRuns {
  explicit LoggedRuns(const std::string& log) {
    static const re2::RE2 start(R"(^\s+Start\s+\d+: (.*))", re2::RE2::Latin1);
    static const re2::RE2 end(
        R"(Test\s+#\d+: (.*?) \.*\s*(Passed|\*\*\*Skipped|\*\*\*Not Run \(Disabled\)|\*\*\*\S+|\S+\*\*\*).* sec)",
        re2::RE2::Latin1);
    for (const std::string_view line : split(log, '\n')) {
      std::string name;
      std::string word;
      if (re2::RE2::PartialMatch(line, start, &name))
        last[name] = {name, Verdict::failed, "", "", false, "", std::string(still_running)};
      if (!re2::RE2::PartialMatch(line, end, &name, &word)) continue;
      last[name] = {name, word == "Passed"                                     ? Verdict::passed
                          : word == "***Skipped" || contains(word, "Disabled") ? Verdict::not_run
                                                                               : Verdict::failed};
      if (last[name].verdict == Verdict::failed) failed_once.insert(name);
    }
  }

  static constexpr std::string_view still_running = "it was still running when the run was interrupted";
  std::map<std::string, TestOutcome> last;
  std::set<std::string> failed_once;
};

class CTestRun {
 public:
  CTestRun(Words command, Recording& recording) : recording_(recording), build_(recording.root) {
    for (std::size_t index = 0; index < command.size(); ++index) {
      std::string_view value = command[index];
      const std::string_view flag = take_until(value, '=');
      has_preset_ = has_preset_ || flag == "--preset";
      has_own_log_ = has_own_log_ || flag == "-O" || flag == "--output-log";
      if (flag != "--test-dir" && flag != "--output-junit") {
        words_.push_back(command[index]);
        continue;
      }
      if (value.empty() && index + 1 < command.size()) value = command[++index];
      (flag == "--test-dir" ? build_ : users_report_) = flag == "--test-dir" ? recording.root / value : fs::path(value);
    }
  }

  void record() {
    if (has_preset_ && build_ == recording_.root) build_ = folder_in_use();
    check_build();
    // CTest names its log in this folder, so the folder stays, among the build's own files of testing.
    wrapper_ = build_ / "Testing" / "doric";
    fs::remove_all(wrapper_);
    fs::create_directories(wrapper_ / "Testing" / "Temporary");
    words_.insert(words_.end(), {"--test-dir", wrapper_});
    if (has_preset_ && !fs::equivalent(folder_in_use(), wrapper_))
      throw Error("run needs CMake 3.30 to follow a preset: give ctest --test-dir " + shown_build());
    copy_settings();
    const std::string head = "subdirs(" + cmake_text(build_.string()) + ")\n";
    replace_file(wrapper_ / "CTestTestfile.cmake", head);
    replace_file(wrapper_ / "CTestTestfile.cmake", head + test_properties());

    Process ctest{words_};
    const fs::path report = recording_.scratch / "junit.xml";
    ctest.words.insert(ctest.words.end(), {"--output-junit", report});
    fs::create_directory(recording_.scratch / "log");
    if (!has_own_log_) ctest.words.insert(ctest.words.end(), {"--output-log", recording_.scratch / "log" / "ctest"});
    recording_.run_suite(ctest);
    fs::remove(wrapper_ / "CTestTestfile.cmake");
    fs::copy(wrapper_ / "Testing", build_ / "Testing",
             fs::copy_options::recursive | fs::copy_options::overwrite_existing);
    if (fs::exists(report) && !users_report_.empty()) {
      fs::create_directories((build_ / users_report_).parent_path());
      fs::copy_file(report, build_ / users_report_, fs::copy_options::overwrite_existing);
    }
    if (!listed_.empty()) read_tests(read_outcomes_of_run(report));
  }

 private:
  // One of the tests that have one name.
  struct ListedTest {
    fs::path prefix;  // of its counters
    std::string folder;
    std::string fixtures;
  };

  std::vector<TestOutcome> read_outcomes_of_run(const fs::path& report) {
    // Until CTest ends, its log has a temporary name.
    const fs::directory_iterator log(recording_.scratch / "log");
    const LoggedRuns runs(log == end(log) ? "" : text_of(*log));
    std::vector<TestOutcome> outcomes;
    for (const auto& [name, outcome] : runs.last) {
      outcomes.push_back(outcome);
      if (outcome.verdict == Verdict::passed && runs.failed_once.contains(name) && listed_[name].size() == 1)
        recording_.notes.reruns.push_back(name);
    }
    return fs::exists(report) ? read_junit(File::on_disk(report)).tests : outcomes;
  }

  std::string shown_build() const { return shell_word(build_.lexically_proximate(recording_.root).string()); }

  // A preset has a build folder, which CTest names as it starts.
  fs::path folder_in_use() const {
    Process listing{words_, {}, "", recording_.scratch / "listing.txt"};
    listing.words.insert(listing.words.end(), {"--show-only", "--tests-regex", "^$"});
    std::string printed;
    listing.run(printed);
    constexpr std::string_view start = "Test project ";
    for (const std::string_view line : split(printed, '\n')) {
      if (line.starts_with(start)) return line.substr(start.size());
    }
    throw Error("ctest does not name the preset's build folder: give ctest --test-dir BUILD_FOLDER");
  }

  // CTest reads these from the folder in which it runs.
  void copy_settings() const {
    std::error_code absent;
    for (const char* name :
         {"CTestCustom.cmake", "Testing/Temporary/CTestCostData.txt", "Testing/Temporary/LastTestsFailed.log"})
      fs::copy_file(build_ / name, wrapper_ / name, absent);
    // The rest of this file would send CTest to the build folder.
    std::ifstream settings(build_ / settings_file);
    for (std::string line; std::getline(settings, line);) {
      if (line.starts_with("TimeOut:")) replace_file(wrapper_ / settings_file, line + "\n");
    }
  }

  void check_build() const {
    const std::string shown = shown_build();
    if (!fs::exists(build_ / "CTestTestfile.cmake"))
      throw Error(shown + " is no build folder with tests: name one, as in 'doric run -- ctest --test-dir build'");
    const fs::recursive_directory_iterator files(build_, fs::directory_options::skip_permission_denied);
    if (std::none_of(begin(files), end(files), [](const fs::path& file) { return file.extension() == ".gcno"; }))
      throw Error(
          fmt::format("{0} was not built with --coverage; with GCC, run: cmake -B {0} -DCMAKE_BUILD_TYPE=Debug "
                      "-DCMAKE_C_FLAGS=--coverage -DCMAKE_CXX_FLAGS=--coverage && cmake --build {0}",
                      shown));
  }

  std::string cache_entry(std::string_view name) const {
    std::ifstream cache(build_ / "CMakeCache.txt");
    for (std::string line; std::getline(cache, line);) {
      if (line.starts_with(std::string(name) + ":")) return line.substr(line.find('=') + 1);
    }
    return "";
  }

  // The compiler's name gives that of its gcov, as g++-13 does gcov-13.
  std::string find_gcov() const {
    if (const char* chosen = std::getenv("GCOV")) return chosen;
    for (std::string path : {cache_entry("CMAKE_CXX_COMPILER"), cache_entry("CMAKE_C_COMPILER")}) {
      const std::size_t name = path.rfind('/') + 1;
      const std::size_t at = std::min(path.find("g++", name), path.find("gcc", name));
      if (at != std::string::npos && fs::exists(path.replace(at, 3, "gcov"))) return path;
    }
    return "gcov";
  }

  // Returns the root as the compiler spelt it, which may be through a symbolic link.
  fs::path root_as_compiled() const {
    std::error_code ignored;
    const fs::path source = cache_entry("CMAKE_HOME_DIRECTORY");
    const fs::path spelt =
        (source / fs::relative(recording_.root, source, ignored) / "x").lexically_normal().parent_path();
    return !source.empty() && fs::equivalent(spelt, recording_.root, ignored) ? spelt : recording_.root;
  }

  std::string build_crash_handler() const {
    const fs::path source = recording_.scratch / "dump_on_crash.c";
    const fs::path library = recording_.scratch / "dump_on_crash.so";
    replace_file(source, embedded::dump_on_crash_c());
    if (Process{{"gcc", "-shared", "-fPIC", "-o", library, source, "-ldl"}}.run() != 0)
      throw Error("gcc cannot build the handler of crashes");
    return library;
  }

  std::string test_properties() {
    Process listing{words_, {}, "", recording_.scratch / "tests.json"};
    listing.words.emplace_back("--show-only=json-v1");
    if (listing.run() != 0) throw Error("ctest cannot list the tests; run needs CMake 3.22 or later");
    const std::string handler = build_crash_handler();
    std::string text;
    const JsonFile json(File::on_disk(listing.output));
    for (const simdjson::dom::element test :
         json.expect<simdjson::dom::array>(json.root()["tests"], "tests", "a list of tests")) {
      const std::string name(test["name"].get_string().value());
      // Properties go by name, so tests of one name share them. dump_on_crash.c then adds each one's folder to the
      // prefix.
      std::vector<ListedTest>& namesakes = listed_[name];
      const fs::path shared = recording_.scratch / fmt::format("{:016x}", hash_bytes(name));
      const fs::path folder = fs::weakly_canonical(property_of(test, "WORKING_DIRECTORY"));
      namesakes.push_back({fs::path(shared.string() + folder.string()) / ".counters",
                           folder.lexically_proximate(build_), property_of(test, "FIXTURES_REQUIRED")});
      fs::create_directories(namesakes.back().prefix);
      if (namesakes.size() > 1) continue;
      // CTest adds these to any changes that the test has already.
      const std::string changes = fmt::format(
          "GCOV_PREFIX=set:{};GCOV_PREFIX_STRIP=set:0;DORIC_PREFIX=set:{};LD_PRELOAD=path_list_append:{};ASAN_OPTIONS="
          "path_list_append:verify_asan_link_order=0",
          namesakes[0].prefix.string(), shared.string(), handler);
      // CTest would kill a test at its timeout. On this signal, dump_on_crash.c writes the counters first.
      text += fmt::format("set_tests_properties({} PROPERTIES ENVIRONMENT_MODIFICATION {}{})\n", cmake_text(name),
                          cmake_text(changes),
                          property_of(test, "TIMEOUT_SIGNAL_NAME").empty() ? " TIMEOUT_SIGNAL_NAME SIGUSR2" : "");
    }
    return text;
  }

  // CTest reports the tests in the order in which it lists them.
  void read_tests(std::vector<TestOutcome> outcomes) {
    std::vector<std::pair<TestOutcome, fs::path>> tests;
    std::map<std::string, std::size_t> seen;
    for (TestOutcome& outcome : outcomes) {
      std::vector<ListedTest>& namesakes = listed_[outcome.name];
      const std::size_t place = seen[outcome.name]++;
      if (outcome.verdict == Verdict::not_run || place >= namesakes.size()) continue;
      const ListedTest& listed = namesakes[place];
      if (const std::string_view cause = trim(outcome.output); cause.starts_with("Failed test dependencies:")) {
        recording_.warnings.push_back(
            fmt::format("{} did not run, and is left out: the setup of its fixture {} failed ({})", quote(outcome.name),
                        quote(listed.fixtures), trim(cause.substr(25))));
        continue;
      }
      if (std::ranges::count(namesakes, listed.prefix, &ListedTest::prefix) > 1 && place == 0)
        recording_.warnings.push_back("the tests named " + quote(outcome.name) +
                                      " run in one folder, so each has the lines of them all");
      if (namesakes.size() > 1) outcome.name = fmt::format("{} (in {})", outcome.name, listed.folder);
      tests.emplace_back(std::move(outcome), listed.prefix);
    }

    const std::string gcov = find_gcov();
    const fs::path root = root_as_compiled();
    run_each(tests.size(), available_threads(), [&](std::size_t index) -> Delivery {
      const fs::path output = recording_.scratch / fmt::format("{}.json", index);
      return [&, index, output, has_counters = run_gcov(gcov, tests[index].second, root, output)] {
        add_test(tests[index].first, tests[index].second, has_counters ? output : "");
      };
    });
  }

  void add_test(const TestOutcome& outcome, const fs::path& prefix, const fs::path& json) {
    RecordedTest& test =
        recording_.tests.emplace_back(RecordedTest{outcome.name, outcome.verdict == Verdict::failed, outcome.output});
    if (!json.empty()) test.lines = read_gcov(json, recording_);
    if (!test.failed) return;
    const std::string frames = symbolise_frames(prefix.string() + ".frames", recording_);
    if (trim(test.output).empty())
      test.message = frames.empty() ? "it failed, and printed nothing" : "it crashed, or ran out of time";
    test.output += frames;
    if (json.empty())
      recording_.warnings.push_back(
          "the failing test " + quote(outcome.name) +
          " wrote no counters: it could not start, called _exit, ran no program that was built with "
          "--coverage, or was killed, as at a timeout before CMake 3.27");
  }

  Recording& recording_;
  fs::path build_;
  fs::path wrapper_;
  fs::path users_report_;
  std::vector<std::string> words_;
  bool has_preset_ = false;
  bool has_own_log_ = false;
  std::map<std::string, std::vector<ListedTest>> listed_;  // by name
};

}  // namespace

extern const Runner ctest_runner{"ctest --test-dir build",
                                 [](Words command) { return fs::path(command[0]).filename() == "ctest"; },
                                 [](Words command, Recording& recording) { CTestRun(command, recording).record(); }};

}  // namespace doric::record
