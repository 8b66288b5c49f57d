// Formats with a file, or a folder, for each test. Each is only a parser: the rest is shared.
#pragma once

#include "io/coverage/format.hpp"
#include "io/coverage/line_coverage.hpp"

namespace doric {

// What a parser reports to. Lines belong to the file's test, unless it names one.
class TestFile {
 public:
  // The lines from here on are this test's; with an empty name, the file's again.
  virtual void name_test(std::string_view name) = 0;
  // A name to try if the outcomes do not know the file's.
  virtual void suggest_name(std::string_view name) = 0;
  // `file` is from lines().file(). Returns the unit.
  virtual std::uint32_t add_line(std::uint32_t file, std::uint32_t line, double hits) = 0;
  virtual LineCoverage& lines() = 0;
  virtual void note(WarningKind kind, std::string example) = 0;

 protected:
  ~TestFile() = default;
};

enum class Holds : std::uint8_t { one_test, part_of_a_test, several_tests };

struct TestFormat {
  std::string_view name;
  std::string_view extensions;  // a file with one of these, among its fellows, is a damaged one and not a stray
  bool (*starts_like)(std::string_view head);
  void (*parse)(const File& file, TestFile& out);
  Holds (*holds)(const File& file) = [](const File&) { return Holds::one_test; };
  // A closer look, for a format whose first bytes are those of another.
  bool (*is_one)(const File& file) = [](const File&) { return true; };
  std::string_view advice = {};  // for when outcomes do not fit
};

// The per-test files of one folder, all of one format.
struct TestFiles {
  const TestFormat* format = nullptr;
  std::vector<File> files;
  bool named_by_folder = false;  // they are one test, and their own names say nothing
  bool name_their_tests = false;
};

// Takes the files of the format that has most.
TestFiles take_test_files(FolderFiles& folder_files);

// Returns whether a folder of this name holds the failing tests, or the passing ones.
std::optional<bool> holds_failures(std::string_view folder_name);

}  // namespace doric
