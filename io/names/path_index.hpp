// Finds the paths that end like a given one, in time that does not grow with the number of other paths.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

namespace doric {

// Two paths match if the shorter is the trailing parts of the longer. Paths are numbered from 0 as they are added.
class PathIndex {
 public:
  PathIndex() = default;
  PathIndex(const PathIndex&) = delete;
  PathIndex& operator=(const PathIndex&) = delete;

  // Returns the path's number, which is the same each time.
  std::uint32_t add(std::string_view path);
  std::size_t size() const { return paths_.size(); }
  const std::string& operator[](std::uint32_t number) const { return paths_[number]; }

  // Returns all that match.
  std::vector<std::uint32_t> matches(std::string_view path) const;
  // Returns the path itself, or else the only longer match, or else the longest shorter one.
  std::optional<std::uint32_t> best_match(std::string_view path) const;

 private:
  std::span<const std::uint32_t> longer(std::string_view path) const;

  std::deque<std::string> paths_;
  std::unordered_map<std::string_view, std::uint32_t> by_path_;
  std::unordered_map<std::string_view, std::vector<std::uint32_t>> by_ending_;
};

}  // namespace doric
