// Turns what one test of a GCC build left behind into lines and frames.
#pragma once

#include "host/record/recording.hpp"

namespace doric::record {

// Runs gcov on the counters that were written under GCOV_PREFIX=`prefix`. Writes its JSON to `output`, and returns
// false if there are no counters. Threads may call this at the same time.
bool run_gcov(const std::string& gcov, const std::filesystem::path& prefix, const std::filesystem::path& root,
              const std::filesystem::path& output);

// Returns the lines that ran. Those that did not are made known to the recording too, for frames to fall on.
std::vector<std::uint32_t> read_gcov(const std::filesystem::path& json_file, Recording& recording);

// Returns the addresses that dump_on_crash.c wrote, as a sanitizer would print them. It is empty without -g or
// addr2line.
std::string symbolise_frames(const std::filesystem::path& frames_file, const Recording& recording);

}  // namespace doric::record
