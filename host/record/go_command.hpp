// The words of a `go test` command, sorted as Go sorts them.
#pragma once

#include "host/record/runner.hpp"

namespace doric::record {

struct GoCommand {
  // Throws for a flag under which the tests cannot be recorded.
  explicit GoCommand(Words command);

  // Returns the -test.run that runs this top-level test alone, with those of its subtests that the command chooses. It
  // is empty if the command does not choose the test.
  std::string pattern_for(const std::string& test) const;

  std::string go;
  std::vector<std::string> packages;
  std::vector<std::string> build_flags;
  std::vector<std::string> test_flags{"-test.timeout=10m", "-test.paniconexit0"};
  std::string run;
  bool stops_early = false;  // set by -failfast
  bool writes_json = false;

 private:
  void add_flag(std::string_view name, std::string_view value);
};

}  // namespace doric::record
