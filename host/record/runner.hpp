// What a runner is. To add one, write a file that defines a Runner, and list it in runner.cpp.
#pragma once

#include <span>

#include "host/record/recording.hpp"

namespace doric::record {

using Words = std::span<const std::string>;

struct Runner {
  std::string_view example;
  bool (*drives)(Words command);
  // Runs the suite, and sets the recording's status. Throws an Error that says what to do if something is missing.
  void (*record)(Words command, Recording& recording);
};

Error scratch_is_full(const Recording& recording);

struct RunRequest {
  Words command;
  std::string folder;  // to record into
  std::optional<std::string> since;
  RecordingNotes notes;  // with how the recording will be ranked
};

struct RunOutcome {
  int status = 0;     // always that of the command
  std::string error;  // why nothing was recorded, or empty
  std::vector<std::string> warnings;
};

// Runs the command under the working folder, and saves what it recorded. If it cannot be recorded, it runs all the
// same. This throws only for wrong usage, before any test has run.
RunOutcome record_suite(const RunRequest& request);

}  // namespace doric::record
