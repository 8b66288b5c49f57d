// Gives each source file of a version one identity, however the format spells its path.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace doric {

class SourceFiles {
 public:
  // Starts the next report, such as one test's. Two paths that one report lists are never the same file.
  void begin_report() { ++report_; }

  // Returns the file's number. `folder` is all else that the format says of it: its working folder, package or module.
  std::uint32_t add(std::string_view path, std::string_view folder = "");
  std::size_t size() const { return files_.size(); }

  struct Resolved {
    std::vector<std::uint32_t> same_as;  // for each file, the first that it is joined with, or itself
    std::vector<std::string> names;      // for each file, its path as written, with as much more as tells it apart
    std::string joined_example;          // empty unless some paths are joined
  };
  // Joins the paths that end alike under different roots, as where each test ran in a checkout of its own.
  // `lines_hashes` has a hash of each file's line numbers.
  Resolved resolve(std::span<const std::uint64_t> lines_hashes) const;

 private:
  struct Entry {
    std::string identity;  // with the folder, and with `.` and `..` resolved
    std::string written;
    std::vector<std::uint32_t> reports;  // rising
  };

  bool are_one_file(const Entry& a, const Entry& b, bool same_lines) const;
  void tell_names_apart(Resolved& resolved) const;

  std::vector<Entry> files_;
  std::map<std::string, std::uint32_t, std::less<>> by_identity_;
  std::uint32_t report_ = 0;
};

}  // namespace doric
