// A file on disk or inside an archive, and the folder that holds it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace doric {

struct Folder {
  // An archive and its single top folder count in a version's name only where they are needed.
  enum class Role : std::uint8_t { plain, above_arguments, archive, archive_top };

  std::shared_ptr<const Folder> parent;
  std::string name;
  std::string path;  // as the user would write it
  Role role = Role::plain;
};

class ArchiveMember;

struct File {
  std::shared_ptr<const Folder> folder;
  std::string name;
  std::shared_ptr<const ArchiveMember> member;
  bool is_utf8 = false;  // set for text that Doric made, whatever --encoding says

  static File on_disk(std::string path) { return {nullptr, std::move(path), nullptr}; }
  static File in_memory(std::string name, std::string_view bytes);

  std::string path() const;

  // The name in lower case, less any suffix of compression; and its last suffix, with the dot.
  std::string plain_name() const;
  std::string extension() const;
  // The name less both.
  std::string stem() const;

  // 0 if the file cannot be found.
  std::uint64_t size() const;
  // Returns the time of the last change, in seconds since 1970. It is unknown for a member of an archive.
  std::optional<std::int64_t> modified() const;

  // Changes whenever the contents may have: by size and times on disk, by contents in an archive.
  // `across_copies` leaves out the change time, which differs between faithful copies.
  std::uint64_t fingerprint(std::uint64_t seed, bool across_copies = false) const;
};

std::string join_path(std::string_view folder, std::string_view name);

}  // namespace doric
