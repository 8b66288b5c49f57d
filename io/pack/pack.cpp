#include "io/pack/pack.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstring>

#include "io/base/descriptor.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

constexpr std::string_view magic(pack::magic.data(), pack::magic.size());

bool fits(const pack::Extent& extent, std::uint64_t region) {
  return extent.offset <= region && extent.size <= region - extent.offset;
}

// Each pack stays open, and a folder may hold more of them than the usual limit of 1,024 files.
Descriptor open_pack(const std::string& path) {
  Descriptor descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  rlimit files{};
  if (descriptor && ::getrlimit(RLIMIT_NOFILE, &files) == 0 &&
      static_cast<rlim_t>(descriptor.get()) > files.rlim_cur / 2) {
    files.rlim_cur = files.rlim_max;
    ::setrlimit(RLIMIT_NOFILE, &files);
  }
  return descriptor;
}

}  // namespace

bool is_pack(const std::string& path) {
  std::array<char, 8> head{};
  const Descriptor descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  return ::read(descriptor.get(), head.data(), head.size()) > 0 && head == pack::magic;
}

std::uint64_t pack_checksum(const pack::Header& header, std::string_view index) {
  return hash_bytes(index, hash_bytes({reinterpret_cast<const char*>(&header), offsetof(pack::Header, checksum)}));
}

Pack::Pack(std::string path) : path_(std::move(path)), descriptor_(open_pack(path_)) {
  struct stat status{};
  if (!descriptor_ || ::fstat(descriptor_.get(), &status) != 0) fail("cannot be opened: " + system_message(errno));
  const auto size = static_cast<std::size_t>(status.st_size);
  if (size == 0) fail("the pack is empty");
  const Bytes start = read(0, std::min(size, sizeof header_));
  if (!magic.starts_with(start.text().substr(0, magic.size())))
    fail("this is not a Doric pack, or its start is damaged");
  if (size < sizeof header_) fail("the pack is cut short, inside its header");
  std::memcpy(&header_, start.words.data(), sizeof header_);
  if (header_.format_version > pack::format_version) {
    throw NewerPackError(
        path_, 0,
        fmt::format("the pack has format version {}, which is newer than this program's {}: upgrade Doric",
                    header_.format_version, pack::format_version));
  }
  if (size != header_.file_size) {
    fail(fmt::format("the pack is {}: it has {} bytes, and its header says {}",
                     size < header_.file_size ? "cut short" : "damaged", size, header_.file_size));
  }
  check_index();
}

void Pack::check_index() {
  const auto require = [&](bool condition) {
    if (!condition) fail("the pack is damaged: its header or index fails its checksum; pack the corpus again");
  };
  require(header_.format_version > 0 && sizeof header_ <= header_.cold_offset &&
          header_.cold_offset <= header_.index_offset && header_.index_offset <= header_.file_size &&
          header_.index_offset % 8 == 0);
  index_ = read(header_.index_offset, header_.file_size - header_.index_offset);
  const std::string_view index = index_.text();
  require(header_.versions <= index.size() / sizeof(pack::Entry) && pack_checksum(header_, index) == header_.checksum);
  entries_ = {reinterpret_cast<const pack::Entry*>(index.data()), header_.versions};
  names_ = index.substr(entries_.size_bytes());
  require(is_utf8(names_));
  std::uint64_t name_begin = 0;
  for (std::size_t number = 0; number < entries_.size(); ++number) {
    const pack::Entry& entry = entries_[number];
    require(fits(entry.hot, header_.cold_offset - sizeof header_) && entry.hot.offset % 8 == 0 &&
            fits(entry.cold, header_.index_offset - header_.cold_offset) && name_begin < entry.name_end &&
            entry.name_end <= names_.size());
    require(!is_continuation(names_[name_begin]) && (number == 0 || name(number - 1) < name(number)));
    name_begin = entry.name_end;
  }
  for (std::string_view rest = names_.substr(name_begin); !rest.empty();) {
    const std::string_view flag = take_until(rest, '\0');
    options_.emplace_back(flag, take_until(rest, '\0'));
  }
}

std::string_view Pack::option(std::string_view flag) const {
  const auto found = std::ranges::find(options_, flag, &PackOptions::value_type::first);
  return found == options_.end() ? std::string_view() : found->second;
}

void Pack::fail(std::string_view cause) const { throw InputError(path_, 0, cause); }

void Pack::fail_version(std::size_t index, std::string_view cause) const {
  fail(fmt::format("version {} is damaged: {}", quote(name(index)), cause));
}

std::string_view Pack::name(std::size_t index) const {
  const std::uint64_t begin = index == 0 ? 0 : entries_[index - 1].name_end;
  return names_.substr(begin, entries_[index].name_end - begin);
}

Pack::Bytes Pack::read(std::uint64_t offset, std::uint64_t size) const {
  Bytes bytes{this, offset, size, Buffer<std::uint64_t>((size + 7) / 8)};
  for (std::uint64_t done = 0; done < size;) {
    const ssize_t count = ::pread(descriptor_.get(), reinterpret_cast<char*>(bytes.words.data()) + done, size - done,
                                  static_cast<off_t>(offset + done));
    if (count == 0) throw ChangedPackError(path_, 0, "the pack changed while it was in use: it was cut short");
    if (count < 0 && errno != EINTR) fail("cannot be read: " + system_message(errno));
    done += static_cast<std::uint64_t>(std::max<ssize_t>(count, 0));
  }
  return bytes;
}

void Pack::check_unchanged() const {
  if (read(0, sizeof header_).text() != std::string_view(reinterpret_cast<const char*>(&header_), sizeof header_))
    throw ChangedPackError(
        path_, 0, "the pack changed while it was in use; 'doric pack' and mv replace one safely, but cp does not");
}

Pack::Bytes Pack::checked(std::size_t index, std::uint64_t region, const pack::Extent& extent) const {
  Bytes bytes = read(region + extent.offset, extent.size);
  check_sum(index, bytes.text(), extent);
  return bytes;
}

void Pack::check_sum(std::size_t index, std::string_view part, const pack::Extent& extent) const {
  if (hash_bytes(part) == extent.checksum) return;
  check_unchanged();
  fail_version(index, "it fails its checksum");
}

pack::Record Pack::record(std::size_t index) const {
  return {std::string(hot(index).text()), std::string(cold(index).text())};
}

bool Pack::is_intact(std::size_t index) const {
  try {
    return hot(index).size > 0 && cold(index).size > 0;
  } catch (const InputError&) {
    return false;
  }
}

void Pack::check_readable(std::size_t index) const {
  if (entries_[index].cold.size > 0) return;
  const std::string padded(hot(index).text());
  throw Error(padded.substr(0, padded.find('\0')));
}

Pack::Bytes Pack::read_ahead(std::size_t first, std::size_t last) const {
  std::uint64_t size = 0;
  for (const pack::Entry& entry : entries_.subspan(first, last + 1 - first)) {
    if (entry.hot.offset != entries_[first].hot.offset + size) return {};
    size += entry.hot.size;
  }
  return read(sizeof header_ + entries_[first].hot.offset, size);
}

Suspects Pack::suspects(std::size_t index, const Bytes* ahead, bool with_fault_list) const {
  check_readable(index);
  const pack::Extent& extent = entries_[index].hot;
  const std::uint64_t offset = sizeof header_ + extent.offset;
  const bool is_ahead = ahead != nullptr && ahead->pack == this && ahead->offset <= offset &&
                        offset + extent.size <= ahead->offset + ahead->size;
  Bytes own = is_ahead ? Bytes() : read(offset, extent.size);
  const std::string_view part = is_ahead ? ahead->text().substr(offset - ahead->offset, extent.size) : own.text();
  check_sum(index, part, extent);
  try {
    Suspects suspects = pack::decode_hot(part, format(), with_fault_list);
    suspects.storage = std::move(own.words);
    return suspects;
  } catch (const Error& error) {
    fail_version(index, error.what());
  }
}

Version Pack::version(std::size_t index) const {
  check_readable(index);
  const Bytes bytes = cold(index);
  try {
    Version version = pack::decode_cold(bytes.text(), format());
    version.read_summary.format = fmt::format("pack of format {}", format());
    version.read_summary.outcomes_from = version.read_summary.faults_from = "the pack";
    version.read_summary.lacks_unmatched_faults =
        format() < 5 && version.unmatched_faults.empty() &&
        std::ranges::any_of(
            version.notes,
            [](const InputWarning& note) {
              return note.kind == WarningKind::unmatched_fault_lines || note.kind == WarningKind::no_fault_line_matches;
            });
    return version;
  } catch (const Error& error) {
    fail_version(index, error.what());
  }
}

}  // namespace doric
