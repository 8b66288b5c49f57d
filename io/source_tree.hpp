// The source files of a faulty program, for showing the code around a unit.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/model/location.hpp"
#include "io/model/version.hpp"

namespace doric {

struct SourceFile {
  std::string path;  // below the root
  std::vector<std::string> lines;
};

// Lists the folder once and then only picks from that list, so no unit's name can lead outside it. Links
// that lead outside are not listed.
class SourceTree {
 public:
  explicit SourceTree(const std::string& root);

  // The file whose path shares its trailing parts with the location's. Null if there is none, if several
  // fit equally well, or if it cannot be read.
  const SourceFile* find(const Location& location);

 private:
  const std::string* best_match(const std::string& path) const;
  const SourceFile* load(const std::string& relative);

  std::string root_;
  std::multimap<std::string, std::string> by_file_name_;
  std::map<std::string, const SourceFile*> by_unit_path_;
  std::map<std::string, SourceFile> loaded_;
};

// Sets Version::line_lengths, without indentation. A line that is not found gets 0.
void measure_lines(SourceTree& source, Version& version);

}  // namespace doric
