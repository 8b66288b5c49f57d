// Reads a pack: one file that holds a whole corpus. It is not mapped, because a file that is cut short or
// overwritten under a mapping kills the process.
#pragma once

#include <memory>

#include "io/base/descriptor.hpp"
#include "io/base/error.hpp"
#include "io/pack/layout.hpp"
#include "io/pack/record.hpp"

namespace doric {

class NewerPackError : public InputError {
 public:
  using InputError::InputError;
};

class ChangedPackError : public InputError {
 public:
  using InputError::InputError;
};

// The reading options that were given to `pack`, each as its flag and the text of its value.
using PackOptions = std::vector<std::pair<std::string, std::string>>;

// Returns whether the file starts like a pack.
bool is_pack(const std::string& path);

// Versions are sorted by name. Reading one that is damaged, or was unreadable when packed, throws.
class Pack {
 public:
  // A stretch of the file, which is kept in words so that a hot part is aligned.
  struct Bytes {
    const Pack* pack = nullptr;
    std::uint64_t offset = 0;
    std::size_t size = 0;
    Buffer<std::uint64_t> words = {};

    std::string_view text() const { return {reinterpret_cast<const char*>(words.data()), size}; }
  };

  // Throws if the file is no pack, is cut short, is of a newer format, or has a damaged index.
  explicit Pack(std::string path);

  const std::string& path() const { return path_; }
  std::size_t size() const { return entries_.size(); }
  std::uint64_t format() const { return header_.format_version; }
  std::uint64_t fingerprint() const { return header_.fingerprint; }
  // Formats before 5 do not record their options.
  const PackOptions& options() const { return options_; }
  // Returns the value of one of those, or nothing if it was not given.
  std::string_view option(std::string_view flag) const;
  std::string_view name(std::size_t index) const;
  const pack::Entry& entry(std::size_t index) const { return entries_[index]; }

  // The hot parts of the versions from `first` to `last`, by one call of the system and in one allocation. It is empty
  // if they do not lie in order.
  Bytes read_ahead(std::size_t first, std::size_t last) const;
  // If `ahead` holds the version, the result points into that.
  Suspects suspects(std::size_t index, const Bytes* ahead = nullptr, bool with_fault_list = true) const;
  Version version(std::size_t index) const;

  // Returns whether the version was readable and both its parts match their checksums.
  bool is_intact(std::size_t index) const;
  pack::Record record(std::size_t index) const;

 private:
  Bytes read(std::uint64_t offset, std::uint64_t size) const;
  // Both functions check the part against its checksum.
  Bytes hot(std::size_t index) const { return checked(index, sizeof header_, entries_[index].hot); }
  Bytes cold(std::size_t index) const { return checked(index, header_.cold_offset, entries_[index].cold); }
  Bytes checked(std::size_t index, std::uint64_t region, const pack::Extent& extent) const;
  void check_sum(std::size_t index, std::string_view part, const pack::Extent& extent) const;
  void check_index();
  void check_readable(std::size_t index) const;
  void check_unchanged() const;
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void fail_version(std::size_t index, std::string_view cause) const;

  std::string path_;
  Descriptor descriptor_;
  Bytes index_;
  pack::Header header_{};
  std::span<const pack::Entry> entries_;
  std::string_view names_;
  PackOptions options_;
};

std::uint64_t pack_checksum(const pack::Header& header, std::string_view index);

}  // namespace doric
