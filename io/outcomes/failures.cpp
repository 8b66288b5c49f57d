#include "io/outcomes/failures.hpp"

#include <fmt/format.h>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/outcomes/stack_trace.hpp"

namespace doric {

void set_failures(Version& version, const TestOutcomes& outcomes) {
  version.failures.clear();
  for (const TestOutcome& test : outcomes.tests) {
    if (test.verdict == Verdict::failed && !test.stale && !test.name.empty())
      version.failures.push_back({to_utf8(test.name), parse_stack_trace(test.output)});
  }
  version.read_summary.failures_from = outcomes.sources;
}

void add_failure(Version& version, std::string_view test, std::string_view output, std::string_view source) {
  std::vector<Frame> frames = parse_stack_trace(output);
  if (frames.empty()) return;
  version.failures.push_back({to_utf8(test), std::move(frames)});
  version.read_summary.failures_from = source;
}

std::string describe_failures(const Version& version) {
  if (version.failures.empty()) return "";
  std::size_t frames = 0;
  for (const Failure& failure : version.failures) frames += failure.frames.size();
  const std::string& source = version.read_summary.failures_from;
  return fmt::format("{}, with {}{}", version.failures.size(), counted(frames, "stack frame"),
                     source.empty() ? "" : ", from " + source);
}

}  // namespace doric
