// What a runner finds out, and how that becomes an ordinary version.
#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "host/record/process.hpp"
#include "io/model/recording_notes.hpp"

namespace doric::record {

struct RecordedTest {
  std::string name;
  bool failed = false;
  std::string output = {};                // of a failure
  std::vector<std::uint32_t> lines = {};  // from Recording::line()
  std::string message = {};               // if it is empty, a line of the output stands for it
};

class Recording {
 public:
  // Files that a runner needs go into `scratch`, and never into the project.
  Recording(std::filesystem::path project, std::filesystem::path scratch_folder)
      : root(std::move(project)), scratch(std::move(scratch_folder)) {}

  // Runs the suite, and sets `status`. An interrupt does not throw, but sets `is_interrupted` too.
  void run_suite(const Process& suite);
  void note_interrupt(const Interrupted& interrupt);

  // Returns the path below the root, if the file is the project's own source: no test, environment or system header.
  std::optional<std::string> source_path(const std::filesystem::path& path);
  // Gives the same number for the same line. `path` is from source_path().
  std::uint32_t line(const std::string& path, std::uint32_t number, std::string_view function);
  bool has_lines() const { return !lines_.empty(); }
  // Returns the only file that has a recorded line of this number in this function.
  std::optional<std::string> file_with(std::string_view function, std::uint32_t number) const;
  // Gives a failing test that has no lines those of its stack trace.
  void add_frames_of_untraced_failures();

  // Writes the coverage, junit.xml and the notes. The frames of a failure count as covered by it.
  void save(const std::string& folder);

  std::filesystem::path root;
  std::filesystem::path scratch;
  std::optional<int> status;  // the runner's, once it has ended
  bool is_interrupted = false;
  std::vector<RecordedTest> tests;
  std::vector<std::string> warnings;
  RecordingNotes notes;  // save() adds the failures and the source

 private:
  struct Line {
    std::uint32_t number;
    std::string function;
  };

  Version as_version() const;
  void complete_notes(const Version& version);

  std::map<std::filesystem::path, std::optional<std::string>> source_paths_;
  std::map<std::pair<std::string, std::uint32_t>, Line> lines_;
};

}  // namespace doric::record
