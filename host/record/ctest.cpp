// CTest with GCC. One run gives each test a GCOV_PREFIX of its own, from a folder that includes the build's tests.
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "host/embedded.hpp"
#include "host/record/gcov.hpp"
#include "host/record/process.hpp"
#include "host/record/runner.hpp"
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

bool has_timeout_signal(simdjson::dom::element test) {
  simdjson::dom::array properties;
  if (test["properties"].get(properties) != simdjson::SUCCESS) return false;
  for (const simdjson::dom::element property : properties) {
    if (property["name"].get_string().value() == "TIMEOUT_SIGNAL_NAME") return true;
  }
  return false;
}

class CTestRun {
 public:
  CTestRun(Words command, Recording& recording)
      : recording_(recording), build_(recording.root), wrapper_(recording.scratch / "ctest") {
    for (std::size_t index = 0; index < command.size(); ++index) {
      std::string_view value = command[index];
      const std::string_view flag = take_until(value, '=');
      has_preset_ = has_preset_ || flag == "--preset";
      if (flag != "--test-dir" && flag != "--output-junit") {
        words_.push_back(command[index]);
        continue;
      }
      if (value.empty() && index + 1 < command.size()) value = command[++index];
      (flag == "--test-dir" ? build_ : users_report_) = flag == "--test-dir" ? recording.root / value : fs::path(value);
    }
  }

  void record() {
    fs::create_directories(wrapper_ / "Testing" / "Temporary");
    if (has_preset_ && build_ == recording_.root) build_ = folder_in_use();
    words_.insert(words_.end(), {"--test-dir", wrapper_});
    if (has_preset_ && !fs::equivalent(folder_in_use(), wrapper_))
      throw Error("run needs CMake 3.30 to follow a preset: give ctest --test-dir " + shown_build());
    check_build();
    copy_settings();
    const std::string head = "subdirs(" + cmake_text(build_.string()) + ")\n";
    replace_file(wrapper_ / "CTestTestfile.cmake", head);
    replace_file(wrapper_ / "CTestTestfile.cmake", head + test_properties());
    Process ctest{words_};
    const fs::path report = recording_.scratch / "junit.xml";
    ctest.words.insert(ctest.words.end(), {"--output-junit", report});
    recording_.status = ctest.run();
    if (!fs::exists(report) || numbers_.empty()) return;
    if (!users_report_.empty()) fs::copy_file(report, build_ / users_report_, fs::copy_options::overwrite_existing);
    read_tests(read_junit(File::on_disk(report)).tests);
  }

 private:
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

  // The compiler's name gives that of its gcov, as g++-13 does gcov-13.
  std::string find_gcov() const {
    if (const char* chosen = std::getenv("GCOV")) return chosen;
    std::ifstream cache(build_ / "CMakeCache.txt");
    for (std::string line; std::getline(cache, line);) {
      if (!line.starts_with("CMAKE_CXX_COMPILER:") && !line.starts_with("CMAKE_C_COMPILER:")) continue;
      std::string path = line.substr(line.find('=') + 1);
      const std::size_t name = path.rfind('/') + 1;
      const std::size_t at = std::min(path.find("g++", name), path.find("gcc", name));
      if (at != std::string::npos && fs::exists(path.replace(at, 3, "gcov"))) return path;
    }
    return "gcov";
  }

  std::string build_crash_handler() const {
    const fs::path source = recording_.scratch / "dump_on_crash.c";
    const fs::path library = recording_.scratch / "dump_on_crash.so";
    replace_file(source, embedded::dump_on_crash_c());
    if (Process{{"gcc", "-shared", "-fPIC", "-o", library, source, "-ldl"}}.run() != 0)
      throw Error("gcc cannot build the handler of crashes");
    return library;
  }

  fs::path prefix_of(const std::string& test) {
    return recording_.scratch / std::to_string(numbers_.try_emplace(test, numbers_.size()).first->second);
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
      // CTest adds these to any changes that the test has already.
      const std::string changes = fmt::format(
          "GCOV_PREFIX=set:{0};GCOV_PREFIX_STRIP=set:0;DORIC_FRAMES=set:{0}.frames;LD_PRELOAD=path_list_append:{1};"
          "ASAN_OPTIONS=path_list_append:verify_asan_link_order=0",
          prefix_of(name).string(), handler);
      // CTest would kill a test at its timeout. On this signal, dump_on_crash.c writes the counters first.
      text += fmt::format("set_tests_properties({} PROPERTIES ENVIRONMENT_MODIFICATION {}{})\n", cmake_text(name),
                          cmake_text(changes), has_timeout_signal(test) ? "" : " TIMEOUT_SIGNAL_NAME SIGUSR2");
    }
    return text;
  }

  void read_tests(std::vector<TestOutcome> outcomes) {
    std::erase_if(outcomes, [](const TestOutcome& test) { return test.verdict == Verdict::not_run; });
    std::vector<fs::path> prefixes;
    prefixes.reserve(outcomes.size());
    for (const TestOutcome& test : outcomes) prefixes.push_back(prefix_of(test.name));
    const std::string gcov = find_gcov();
    run_each(outcomes.size(), available_threads(), [&](std::size_t index) -> Delivery {
      const TestOutcome& outcome = outcomes[index];
      const bool failed = outcome.verdict == Verdict::failed;
      const auto json = run_gcov(gcov, prefixes[index], recording_.root);
      return [&, failed, json, trace = failed ? symbolise_frames(prefixes[index].string() + ".frames") : ""] {
        recording_.tests.push_back({outcome.name, failed, outcome.output + trace,
                                    json ? read_gcov(*json, recording_) : std::vector<std::uint32_t>()});
        if (failed && !json)
          recording_.warnings.push_back(
              "the failing test " + quote(outcome.name) +
              " wrote no counters: it could not start, called _exit, ran no program that was built with "
              "--coverage, or was killed, as at a timeout before CMake 3.27");
      };
    });
  }

  Recording& recording_;
  fs::path build_;
  fs::path wrapper_;
  fs::path users_report_;
  std::vector<std::string> words_;
  bool has_preset_ = false;
  std::map<std::string, std::size_t> numbers_;
};

}  // namespace

extern const Runner ctest_runner{"ctest --test-dir build",
                                 [](Words command) { return fs::path(command[0]).filename() == "ctest"; },
                                 [](Words command, Recording& recording) { CTestRun(command, recording).record(); }};

}  // namespace doric::record
