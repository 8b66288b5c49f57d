// Keeps a command from replacing a file that it has read, by whatever path or link it came to that file.
#pragma once

#include <string>

namespace doric {

// Starts to watch the file at this path, or the files in this folder. Call it before anything is read, and while there
// is only one thread.
void watch_output(const std::string& path);

// Notes that the file is an input. It costs nothing while no file is watched. Any thread may call it.
void note_input(const std::string& path);

// While one of these lives, files that its thread opens are only being told apart, and are not noted as inputs.
struct OnlyLooking {
  OnlyLooking();
  OnlyLooking(const OnlyLooking&) = delete;
  OnlyLooking& operator=(const OnlyLooking&) = delete;
  ~OnlyLooking();
};

// Throws if the file is watched, and was noted as an input.
void refuse_if_input(const std::string& path);

}  // namespace doric
