#include "host/record/runner.hpp"

#include <algorithm>
#include <cstdlib>

#include "host/record/process.hpp"
#include "io/base/strings.hpp"
#include "io/files/scratch_folder.hpp"

namespace doric::record {

#define DORIC_RUNNERS(X) X(pytest_runner) X(ctest_runner) X(go_runner)

#define DORIC_DECLARE(runner) extern const Runner runner;
DORIC_RUNNERS(DORIC_DECLARE)

namespace {

namespace fs = std::filesystem;

const Runner& find_runner(Words command) {
  std::vector<std::string> examples;
#define DORIC_LIST(runner) &(runner),
  for (const Runner* runner : {DORIC_RUNNERS(DORIC_LIST)}) {
    if (runner->drives(command)) return *runner;
    examples.push_back(quote(runner->example));
  }
  throw Error("run cannot drive " + quote(command[0]) + "; it knows commands such as " + join(examples, ", ") +
              ", and docs/how-to.md has recipes for others");
}

}  // namespace

std::vector<std::string> record_suite(Words command, const std::string& folder, std::optional<int>& status) {
  const Runner& runner = find_runner(command);
  const ScratchFolder scratch;
  Recording recording(fs::current_path(), scratch.path());
  try {
    const InterruptGuard guard;
    runner.record(command, recording);
  } catch (const Error&) {
    status = recording.status;
    throw;
  }
  status = recording.status;
  const std::string causes = recording.warnings.empty() ? "" : "; " + join(recording.warnings, "; ");
  if (recording.tests.empty()) throw Error("no test ran, so nothing was recorded" + causes);
  if (!recording.has_lines())
    throw Error("the tests ran no source below the working folder; run this from the project's root" + causes);
  recording.save(folder);
  return std::move(recording.warnings);
}

}  // namespace doric::record
