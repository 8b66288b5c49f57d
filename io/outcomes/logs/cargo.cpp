// The output of `cargo test`, which may hold that of several test binaries.
#include <utility>

#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

bool is_result(std::string_view line) { return line.starts_with("test ") && contains(line, " ..."); }

class CargoLog {
 public:
  OutcomeReport parse(const Log& log) {
    for (const std::string_view line : log.lines) read_line(line);
    return tests_.report(!names_passes_);
  }

 private:
  void read_line(std::string_view line) {
    // A binary that gets as far as listing its failures, or summing up, did not crash.
    if (line.starts_with("test result:") || line == "failures:") {
      for (TestOutcome* test : std::exchange(unfinished_, {})) test->verdict = Verdict::passed;
      latest_ = nullptr;
      in_failures_ = line == "failures:";
    } else if (trim(line).starts_with("Running ") || trim(line).starts_with("Doc-tests ")) {
      binary_ = trim(line);
    } else if (is_result(line) && !in_failures_) {
      read_result(line.substr(5));
    } else if (in_failures_ && line.starts_with("---- ") && line.ends_with(" stdout ----") && line.size() > 17) {
      latest_ = &tests_.find(line.substr(5, line.size() - 17), binary_);
    } else if (latest_ != nullptr) {
      latest_->add_output(line);
    } else if (in_failures_ && line.starts_with("    ")) {
      tests_.find(trim(line), binary_).verdict = Verdict::failed;
    }
  }

  // Under --nocapture, a test's own output comes between its name and its result.
  void read_result(std::string_view line) {
    const std::size_t dots = line.find(" ...");
    std::string_view name = line.substr(0, dots);
    if (name.ends_with(" - should panic")) name.remove_suffix(15);
    std::string_view said = dots == std::string_view::npos ? "" : line.substr(dots + 4);
    const std::string_view word = take_token(said, " ,");
    const bool is_alone = trim(said).empty() || trim(said).starts_with('<');  // --report-time adds `<0.1s>`
    const bool is_verdict = word == "ignored" || (is_alone && (word == "ok" || word == "FAILED"));
    const auto verdict = is_verdict ? verdict_word(word) : std::nullopt;
    latest_ = &tests_.find(name, binary_);
    latest_->verdict = verdict.value_or(Verdict::failed);
    if (!verdict) unfinished_.push_back(latest_);
    names_passes_ = true;
  }

  TestList tests_;
  std::string_view binary_;
  TestOutcome* latest_ = nullptr;
  std::vector<TestOutcome*> unfinished_;  // they count as failed if the binary ends with no summary
  bool in_failures_ = false;
  bool names_passes_ = false;
};

bool is_cargo(const Log& log) {
  return log.has_line([](std::string_view line) { return is_result(line) || line.starts_with("test result: "); });
}

}  // namespace

extern const LogFormat cargo_log{"cargo test", is_cargo, [](const Log& log) { return CargoLog().parse(log); }};

}  // namespace doric
