#include "io/pack/pack.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>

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

}  // namespace

bool is_pack(const std::string& path) {
  std::array<char, 8> head{};
  const Descriptor descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  return ::read(descriptor.get(), head.data(), head.size()) > 0 && head == pack::magic;
}

std::uint64_t pack_checksum(const pack::Header& header, std::string_view index) {
  return hash_bytes(index, hash_bytes({reinterpret_cast<const char*>(&header), offsetof(pack::Header, checksum)}));
}

Pack::Pack(std::string path) : path_(std::move(path)) {
  const Descriptor descriptor(::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status{};
  if (!descriptor || ::fstat(descriptor.get(), &status) != 0) fail("cannot be opened: " + system_message(errno));
  const auto size = static_cast<std::size_t>(status.st_size);
  if (size == 0) fail("the pack is empty");
  void* address = ::mmap(nullptr, size, PROT_READ, MAP_SHARED, descriptor.get(), 0);
  if (address == MAP_FAILED) fail("cannot be mapped: " + system_message(errno));
  mapping_ = {static_cast<char*>(address), [size](char* start) { ::munmap(start, size); }};
  bytes_ = {mapping_.get(), size};

  if (!magic.starts_with(bytes_.substr(0, magic.size()))) fail("this is not a Doric pack, or its start is damaged");
  if (size < sizeof header_) fail("the pack is cut short, inside its header");
  std::memcpy(&header_, bytes_.data(), sizeof header_);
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
          header_.cold_offset <= header_.index_offset && header_.index_offset <= bytes_.size() &&
          header_.index_offset % 8 == 0);
  const std::string_view index = bytes_.substr(header_.index_offset);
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
}

void Pack::fail(std::string_view cause) const { throw InputError(path_, 0, cause); }

void Pack::fail_version(std::size_t index, std::string_view cause) const {
  fail(fmt::format("version {} is damaged: {}", quote(name(index)), cause));
}

std::string_view Pack::name(std::size_t index) const {
  const std::uint64_t begin = index == 0 ? 0 : entries_[index - 1].name_end;
  return names_.substr(begin, entries_[index].name_end - begin);
}

std::string_view Pack::hot(std::size_t index) const {
  return bytes_.substr(sizeof header_ + entries_[index].hot.offset, entries_[index].hot.size);
}

std::string_view Pack::cold(std::size_t index) const {
  return bytes_.substr(header_.cold_offset + entries_[index].cold.offset, entries_[index].cold.size);
}

bool Pack::is_intact(std::size_t index) const {
  return !cold(index).empty() && hash_bytes(hot(index)) == entries_[index].hot.checksum &&
         hash_bytes(cold(index)) == entries_[index].cold.checksum;
}

void Pack::check_readable(std::size_t index) const {
  if (hash_bytes(hot(index)) != entries_[index].hot.checksum) fail_version(index, "it fails its checksum");
  if (cold(index).empty()) throw Error(std::string(hot(index).substr(0, hot(index).find('\0'))));
}

Suspects Pack::suspects(std::size_t index) const {
  check_readable(index);
  try {
    return pack::decode_hot(hot(index), format());
  } catch (const Error& error) {
    fail_version(index, error.what());
  }
}

Version Pack::version(std::size_t index) const {
  check_readable(index);
  if (hash_bytes(cold(index)) != entries_[index].cold.checksum) fail_version(index, "it fails its checksum");
  try {
    Version version = pack::decode_cold(cold(index), format());
    version.read_summary.format = fmt::format("pack of format {}", format());
    version.read_summary.outcomes_from = version.read_summary.faults_from = "the pack";
    return version;
  } catch (const Error& error) {
    fail_version(index, error.what());
  }
}

void Pack::release(std::size_t index) const {
  // A fault maps the pages around it too, so the version that ends a step of this size drops all of it.
  constexpr std::size_t step = std::size_t{2} << 20;
  for (const std::string_view part : {hot(index), cold(index)}) {
    const auto offset = static_cast<std::size_t>(part.data() - bytes_.data());
    const std::size_t begin = offset / step * step;
    const std::size_t end = (offset + part.size()) / step * step;
    if (begin < end) ::madvise(mapping_.get() + begin, end - begin, MADV_DONTNEED);
  }
}

}  // namespace doric
