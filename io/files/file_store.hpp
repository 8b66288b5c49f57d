// Holds the files of a large corpus in a fraction of the memory that File objects take.
#pragma once

#include <deque>
#include <vector>

#include "io/files/file.hpp"

namespace doric {

// Of a file's folder, only the path is kept. Threads may read at the same time.
class FileStore {
 public:
  // Files are numbered in the order in which they are added.
  using Id = std::uint32_t;
  static constexpr Id none = UINT32_MAX;

  Id add(const File& file);
  Id size() const { return static_cast<Id>(rows_.size()); }

  File operator[](Id id) const;
  std::vector<File> range(Id first, Id end) const;
  std::string folder_path(Id id) const;

 private:
  // The text holds each name, and before it the folder's path wherever that changes. A zero ends each.
  struct Row {
    std::uint64_t name;
    std::uint32_t folder_distance;  // back from the name
    Id member;
  };

  std::uint64_t append(std::string_view text);
  std::string text_at(std::uint64_t offset) const;

  // Deques grow without leaving old copies behind in the heap.
  std::deque<char> text_;
  std::deque<Row> rows_;
  std::deque<std::shared_ptr<const ArchiveMember>> members_;
  std::string last_folder_;
  std::uint64_t last_folder_at_ = 0;
};

}  // namespace doric
