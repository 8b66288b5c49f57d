// The source files of a faulty program, for measuring its lines and showing the code around a unit.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "io/model/version.hpp"
#include "io/names/location.hpp"
#include "io/names/path_index.hpp"

namespace doric {

class SourceFile {
 public:
  SourceFile(std::string path, Buffer<char> text);

  // The path is below the root.
  const std::string& path() const { return path_; }
  bool has_line(std::size_t number) const { return number >= 1 && number <= lines_; }
  std::size_t lines() const { return lines_; }
  // Lines count from 1.
  std::string_view line(std::size_t number) const;
  // Returns the line with its tabs expanded, and cut if it is as long as a minified one.
  std::string shown_line(std::size_t number) const;

 private:
  static constexpr std::size_t lines_a_mark = 16;

  std::string path_;
  Buffer<char> text_;
  std::vector<std::uint32_t> marks_;  // where every 16th line starts
  std::size_t lines_ = 0;
};

// The files under a folder. Only these are ever opened, so no unit's name can lead outside it. Links that lead outside
// are not listed. Threads may share a listing.
class SourceListing {
 public:
  explicit SourceListing(const std::string& root);
  // This one lists files that are held in memory.
  explicit SourceListing(const std::map<std::string, std::string>& texts);

  const std::string& root() const { return root_; }
  const PathIndex& files() const { return files_; }
  // Returns a hash that changes when a file does, as File::fingerprint() does.
  std::uint64_t fingerprint(bool across_copies) const;

 private:
  std::string root_;
  PathIndex files_;
  mutable std::mutex mutex_;
  mutable std::map<bool, std::uint64_t> fingerprints_;
};

// Keeps the latest listing, since many versions in a row have the same source. Threads may share it.
class SourceListings {
 public:
  std::shared_ptr<const SourceListing> of(const std::string& root);

 private:
  std::mutex mutex_;
  std::string root_;
  std::shared_ptr<const SourceListing> latest_;
};

// Reads the files of a listing as they are asked for, each once.
class SourceTree {
 public:
  explicit SourceTree(std::shared_ptr<const SourceListing> listing) : listing_(std::move(listing)) {}
  explicit SourceTree(const std::string& root) : listing_(std::make_shared<const SourceListing>(root)) {}
  explicit SourceTree(const std::map<std::string, std::string>& texts);

  // Returns the file whose path shares its trailing parts with the location's, if it has the location's line. The
  // result is null too if several files fit equally well, or if the file cannot be read.
  const SourceFile* find(const Location& location);

 private:
  std::shared_ptr<const SourceListing> listing_;
  std::map<std::uint32_t, std::optional<SourceFile>> loaded_;
};

// Sets Version::line_lengths, without indentation. A line that is not found gets 0.
void measure_lines(SourceTree& source, Version& version);

}  // namespace doric
