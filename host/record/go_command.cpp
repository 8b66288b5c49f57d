#include "host/record/go_command.hpp"

#include <re2/re2.h>

#include "io/base/strings.hpp"

namespace doric::record {
namespace {

bool is_build_switch(std::string_view name) {
  return is_one_of(name, {"a", "race", "msan", "asan", "trimpath", "modcacherw", "linkshared", "buildvcs"});
}
bool is_build_setting(std::string_view name) {
  return is_one_of(name, {"p", "asmflags", "buildmode", "compiler", "gccgoflags", "gcflags", "installsuffix", "ldflags",
                          "mod", "modfile", "pgo", "pkgdir", "tags", "toolexec"});
}
bool is_switch(std::string_view name) {
  return is_build_switch(name) ||
         is_one_of(name, {"n", "x", "v", "json", "work", "cover", "short", "failfast", "benchmem", "fullpath",
                          "artifacts"}) ||
         name == "c";
}
bool is_setting(std::string_view name) {
  return is_build_setting(name) || name == "C" ||
         is_one_of(name, {"run",
                          "skip",
                          "count",
                          "cpu",
                          "parallel",
                          "shuffle",
                          "timeout",
                          "vet",
                          "covermode",
                          "coverpkg",
                          "coverprofile",
                          "cpuprofile",
                          "memprofile",
                          "memprofilerate",
                          "blockprofile",
                          "blockprofilerate",
                          "mutexprofile",
                          "mutexprofilefraction",
                          "outputdir",
                          "trace",
                          "bench",
                          "benchtime",
                          "fuzz",
                          "fuzztime",
                          "fuzzminimizetime",
                          "list",
                          "exec",
                          "o",
                          "overlay"});
}

// Splits a pattern where the sign stands outside all brackets, as Go's package `testing` does.
std::vector<std::string_view> split_outside_brackets(std::string_view pattern, char sign) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  bool is_in_class = false;
  for (std::size_t at = 0, depth = 0; at < pattern.size(); at += pattern[at] == '\\' ? 2 : 1) {
    const char c = pattern[at];
    is_in_class = c == '[' || (is_in_class && c != ']');
    if (!is_in_class) depth += c == '(' ? 1 : c == ')' ? SIZE_MAX : 0;
    if (c != sign || is_in_class || depth != 0) continue;
    parts.push_back(pattern.substr(start, at - start));
    start = at + 1;
  }
  parts.push_back(pattern.substr(start));
  return parts;
}

}  // namespace

// A flag that Go does not know is the test's own, and ends the list of packages.
GoCommand::GoCommand(Words command) : go(command[0]) {
  bool is_past_packages = false;
  for (std::size_t index = 2; index < command.size(); ++index) {
    const std::string& word = command[index];
    if (!word.starts_with('-')) {
      (is_past_packages ? test_flags : packages).push_back(word);
      continue;
    }
    std::string_view value = word;
    std::string_view name = take_until(value, '=');
    name.remove_prefix(name.starts_with("--") ? 2 : 1);
    if (name.starts_with("test.")) name.remove_prefix(5);
    if (name == "args") {
      test_flags.insert(test_flags.end(), command.begin() + static_cast<std::ptrdiff_t>(index) + 1, command.end());
      break;
    }
    if (!is_switch(name) && !is_setting(name)) {
      test_flags.push_back(word);
      is_past_packages = true;
      continue;
    }
    if (is_setting(name) && !contains(word, "=") && index + 1 < command.size()) value = command[++index];
    add_flag(name, value);
  }
  if (packages.empty()) packages.emplace_back(".");
}

// The other flags only ask for reports or for more runs, which the command itself has made by now.
void GoCommand::add_flag(std::string_view name, std::string_view value) {
  const std::string flag = std::string(name) + (value.empty() ? "" : "=") + std::string(value);
  if (is_one_of(name, {"overlay", "exec", "c", "n", "list", "fuzz"}))
    throw Error("run cannot record go test with -" + std::string(name));
  if (name == "run") run = value;
  if (name == "json") writes_json = true;
  if (name == "failfast") stops_early = true;
  if (is_one_of(name, {"cpu", "fullpath", "parallel", "short", "skip", "timeout"}))
    test_flags.insert(
        std::ranges::find_if(test_flags, [](const std::string& word) { return !word.starts_with("-test."); }),
        "-test." + flag);
  if (is_build_switch(name) || is_build_setting(name)) build_flags.push_back("-" + flag);
}

std::string GoCommand::pattern_for(const std::string& test) const {
  std::vector<std::string> chosen;
  for (const std::string_view alternative : split_outside_brackets(run, '|')) {
    const std::string_view top = split_outside_brackets(alternative, '/')[0];
    if (re2::RE2::PartialMatch(test, re2::RE2(top, re2::RE2::Quiet)))
      chosen.push_back("^" + test + "$" + std::string(alternative.substr(top.size())));
  }
  return join(chosen, "|");
}

}  // namespace doric::record
