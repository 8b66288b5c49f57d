// Reads a pack: one mapped file that holds a whole corpus.
#pragma once

#include <memory>

#include "io/base/error.hpp"
#include "io/pack/layout.hpp"
#include "io/pack/record.hpp"

namespace doric {

class NewerPackError : public InputError {
 public:
  using InputError::InputError;
};

// Whether the file starts like a pack.
bool is_pack(const std::string& path);

// Versions are sorted by name. Reading one that is damaged, or was unreadable when packed, throws.
class Pack {
 public:
  // Throws if the file is no pack, is cut short, is of a newer format, or has a damaged index.
  explicit Pack(std::string path);

  const std::string& path() const { return path_; }
  std::size_t size() const { return entries_.size(); }
  std::uint64_t format() const { return header_.format_version; }
  std::uint64_t fingerprint() const { return header_.fingerprint; }
  std::string_view name(std::size_t index) const;
  const pack::Entry& entry(std::size_t index) const { return entries_[index]; }

  Suspects suspects(std::size_t index) const;
  Version version(std::size_t index) const;

  // Whether the version was readable and both its parts match their checksums.
  bool is_intact(std::size_t index) const;
  pack::Record record(std::size_t index) const { return {std::string(hot(index)), std::string(cold(index))}; }

  // Gives back a version's pages, so that memory does not grow with the pack. Works best in rising order.
  void release(std::size_t index) const;

 private:
  std::string_view hot(std::size_t index) const;
  std::string_view cold(std::size_t index) const;
  void check_index();
  void check_readable(std::size_t index) const;
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void fail_version(std::size_t index, std::string_view cause) const;

  std::string path_;
  std::shared_ptr<char> mapping_;
  std::string_view bytes_;
  pack::Header header_{};
  std::span<const pack::Entry> entries_;
  std::string_view names_;
};

std::uint64_t pack_checksum(const pack::Header& header, std::string_view index);

}  // namespace doric
