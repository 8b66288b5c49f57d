// The output of `python -m unittest`. Without -v it names only the failures.
#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

// Reads a test's name from `test_add (shop.Tests.test_add)`, or `test_add (shop.Tests)` before Python 3.11. It is empty
// for other text.
std::string test_name(std::string_view text) {
  const std::string_view method = take_token(text);
  std::string_view owner = take_token(text);
  if (method.empty() || !owner.starts_with('(') || !owner.ends_with(')') || !contains(owner, ".")) return "";
  owner = owner.substr(1, owner.size() - 2);
  if (owner.starts_with("__main__.")) owner.remove_prefix(9);
  const std::string ending = "." + std::string(method);
  return std::string(owner) + (owner.ends_with(ending) ? "" : ending);
}

OutcomeReport parse(const Log& log) {
  TestList tests;
  TestOutcome* latest = nullptr;
  bool in_details = false;
  bool verbose = false;
  for (std::size_t index = 0; index < log.lines.size(); ++index) {
    const std::string_view line = log.lines[index];
    if (index > 0 && log.lines[index - 1].starts_with("=========") && contains(line, ": ")) {
      std::string name = test_name(line.substr(line.find(": ") + 2));
      // A doctest is `name (module)`.
      if (std::string_view rest = line; name.empty() && is_one_of(take_token(rest), {"fail:", "error:"}))
        name = take_token(rest);
      if (name.empty()) continue;
      latest = &tests[name];
      latest->verdict = line.starts_with("UNEXPECTED") ? Verdict::not_run : Verdict::failed;
      in_details = true;
    } else if (in_details) {
      latest->add_output(line);
    } else {
      if (const std::string name = test_name(line); !name.empty()) latest = &tests[name];
      // Before Python 3.11, a test whose subtest fails leaves its line open for the next test.
      for (std::size_t at = line.find(" ... "); at != std::string_view::npos; at = line.find(" ... ", at + 1)) {
        if (const std::string name = test_name(line.substr(at + 5)); !name.empty()) latest = &tests[name];
      }
      verbose = verbose || (latest != nullptr && contains(line, " ..."));
      const bool left_out = contains(line, " ... skipped") || line.ends_with(" ... expected failure");
      if (latest != nullptr && left_out) latest->verdict = Verdict::not_run;
      if (latest != nullptr && (line.ends_with(" ... FAIL") || line.ends_with(" ... ERROR")))
        latest->verdict = Verdict::failed;
    }
  }
  return tests.report(!verbose);
}

bool is_unittest(const Log& log) {
  return log.has_line([](std::string_view line) {
    return (line.starts_with("Ran ") && contains(line, " test") && contains(line, " in ")) ||
           ((line.starts_with("FAIL: ") || line.starts_with("ERROR: ")) &&
            !test_name(line.substr(line.find(' '))).empty());
  });
}

}  // namespace

extern const LogFormat unittest_log{"unittest", is_unittest, parse};

}  // namespace doric
