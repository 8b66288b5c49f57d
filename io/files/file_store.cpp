#include "io/files/file_store.hpp"

#include <algorithm>

namespace doric {

std::uint64_t FileStore::append(std::string_view text) {
  const std::uint64_t offset = text_.size();
  text_.insert(text_.end(), text.begin(), text.end());
  text_.push_back('\0');
  return offset;
}

std::string FileStore::text_at(std::uint64_t offset) const {
  const auto begin = text_.begin() + static_cast<std::ptrdiff_t>(offset);
  return {begin, std::find(begin, text_.end(), '\0')};
}

FileStore::Id FileStore::add(const File& file) {
  const std::string_view folder = file.folder ? std::string_view(file.folder->path) : "";
  if (rows_.empty() || folder != last_folder_ || text_.size() - last_folder_at_ > UINT32_MAX)
    last_folder_at_ = append(last_folder_ = folder);
  const std::uint64_t name = append(file.name);
  rows_.push_back({name, static_cast<std::uint32_t>(name - last_folder_at_),
                   file.member ? static_cast<Id>(members_.size()) : none});
  if (file.member) members_.push_back(file.member);
  return size() - 1;
}

std::string FileStore::folder_path(Id id) const { return text_at(rows_[id].name - rows_[id].folder_distance); }

File FileStore::operator[](Id id) const {
  const Row& row = rows_[id];
  return {std::make_shared<Folder>(Folder{nullptr, "", folder_path(id)}), text_at(row.name),
          row.member == none ? nullptr : members_[row.member]};
}

std::vector<File> FileStore::range(Id first, Id end) const {
  std::vector<File> files;
  files.reserve(end - first);
  for (Id id = first; id < end; ++id) files.push_back((*this)[id]);
  return files;
}

}  // namespace doric
