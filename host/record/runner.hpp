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

// Runs the command under the working folder, and saves what it recorded into `folder`. `status` is set as soon as the
// runner has ended, so it holds even if this throws. Returns the warnings.
std::vector<std::string> record_suite(Words command, const std::string& folder, std::optional<int>& status);

}  // namespace doric::record
