#include "host/record/runner.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/record/git_changes.hpp"
#include "io/base/strings.hpp"
#include "io/files/scratch_folder.hpp"

namespace doric::record {

#define DORIC_RUNNERS(X) X(pytest_runner) X(ctest_runner) X(go_runner)

#define DORIC_DECLARE(runner) extern const Runner runner;
DORIC_RUNNERS(DORIC_DECLARE)

namespace {

namespace fs = std::filesystem;

// Returns the way that works for a command that no runner drives.
std::string_view advice_for(Words command) {
  const auto has = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::any_of(
        command, [&](const std::string& word) { return is_one_of(fs::path(word).filename().string(), names); });
  };
  if (has({"unittest", "-munittest", "nose2", "nosetests", "trial"}))
    return "pytest runs such tests as they are, so use 'doric run -- python -m pytest'";
  if (has({"manage.py", "django-admin"})) return "with pytest-django installed, use 'doric run -- python -m pytest'";
  if (has({"tox", "nox", "hatch"}))
    return "use the environment's own pytest, as in 'doric run -- .tox/py/bin/python -m pytest'";
  if (has({"gotestsum", "ginkgo"})) return "use 'doric run -- go test ./...'";
  if (has({"mvn", "mvnw", "gradle", "gradlew", "ant", "java"}))
    return "record with GZoltar or JaCoCo, as docs/other-tools.md shows, and then use 'doric rank'";
  if (has({"npm", "npx", "yarn", "pnpm", "node", "jest", "vitest", "cargo"}))
    return "write an lcov file for each test, as docs/other-tools.md shows, and then use 'doric rank'";
  if (command.back().ends_with(".py")) return "if that file holds tests, use 'doric run -- python -m pytest FILE'";
  return "give it the command that this one runs, or see docs/other-tools.md";
}

const Runner& find_runner(Words command) {
  std::vector<std::string> examples;
#define DORIC_LIST(runner) &(runner),
  for (const Runner* runner : {DORIC_RUNNERS(DORIC_LIST)}) {
    if (runner->drives(command)) return *runner;
    examples.push_back(quote(runner->example));
  }
  throw Error(fmt::format("run cannot drive {}: {}. It knows commands such as {}", quote(command[0]),
                          advice_for(command), join(examples, ", ")));
}

// A recorder that could not write has lost lines without a word, so nothing that it wrote can be trusted.
void require_room(const Recording& recording) {
  constexpr std::uintmax_t least_bytes = 16 << 10;
  std::error_code error;
  if (fs::space(recording.scratch, error).available < least_bytes) throw scratch_is_full(recording);
}

void check_and_save(Recording& recording, const std::string& folder) {
  require_room(recording);
  recording.add_frames_of_untraced_failures();
  if (recording.tests.empty()) {
    throw Error(recording.is_interrupted
                    ? "the run was interrupted before any test was recorded; if one hangs, give the runner a timeout"
                    : "no test ran, so nothing was recorded");
  }
  if (!recording.has_lines())
    throw Error("the tests ran no source below the working folder; run this from the project's root");
  if (recording.is_interrupted)
    recording.warnings.emplace_back("the run was interrupted, so the recording lacks the tests that had not started");
  recording.save(folder);
}

}  // namespace

Error scratch_is_full(const Recording& recording) {
  return Error("the disk of " + quote(recording.scratch.parent_path().string()) +
               " is full, so nothing was recorded; TMPDIR can name another");
}

RunOutcome record_suite(const RunRequest& request) {
  const Runner& runner = find_runner(request.command);
  const InterruptGuard guard;
  std::optional<ScratchFolder> scratch;
  Recording recording(fs::current_path(), "");
  recording.notes = request.notes;
  std::string error;
  try {
    recording.scratch = scratch.emplace().path();
    require_room(recording);
  } catch (const Error& cause) {
    error = cause.what();
  }

  try {
    if (error.empty()) recording.notes.changes = find_changes(request.since, recording.scratch, recording.warnings);
    try {
      if (error.empty()) runner.record(request.command, recording);
      if (error.empty()) check_and_save(recording, request.folder);
    } catch (const std::runtime_error& cause) {
      error = cause.what();
    }
    if (!recording.status) recording.status = Process{{request.command.begin(), request.command.end()}}.run();
  } catch (const Interrupted& interrupt) {
    recording.note_interrupt(interrupt);
    error = "the run was interrupted, and nothing was recorded";
  }
  return {recording.status.value_or(0), error, std::move(recording.warnings)};
}

}  // namespace doric::record
