// What a runner finds out, and how that becomes an ordinary version.
#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "io/model/version.hpp"

namespace doric::record {

struct RecordedTest {
  std::string name;
  bool failed = false;
  std::string output = {};                // of a failure
  std::vector<std::uint32_t> lines = {};  // from Recording::line()
};

class Recording {
 public:
  // Files that a runner needs go into `scratch`, and never into the project.
  Recording(std::filesystem::path project, std::filesystem::path scratch_folder)
      : root(std::move(project)), scratch(std::move(scratch_folder)) {}

  // The path below the root, if the file is the project's own source: no test, environment or system header.
  std::optional<std::string> source_path(const std::filesystem::path& path);
  // Gives the same number for the same line. `path` is from source_path().
  std::uint32_t line(const std::string& path, std::uint32_t number, std::string_view function);
  bool has_lines() const { return !lines_.empty(); }

  // Writes coverage.tcm and junit.xml. The frames of a failure count as covered by it.
  void save(const std::string& folder);

  std::filesystem::path root;
  std::filesystem::path scratch;
  std::optional<int> status;  // the runner's, once it has ended
  std::vector<RecordedTest> tests;
  std::vector<std::string> warnings;

 private:
  struct Line {
    std::uint32_t number;
    std::string function;
  };

  Version as_version() const;

  std::map<std::filesystem::path, std::optional<std::string>> source_paths_;
  std::map<std::pair<std::string, std::uint32_t>, Line> lines_;
};

}  // namespace doric::record
