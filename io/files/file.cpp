#include "io/files/file.hpp"

#include <sys/stat.h>

#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/files/archive_member.hpp"

namespace doric {
namespace {

std::uint64_t hash_contents(ByteSource& source, std::uint64_t seed) {
  Buffer<char> block(std::size_t{64} << 10);
  while (const std::size_t count = source.read_fully(block.data(), block.size()))
    seed = hash_bytes({block.data(), count}, seed);
  return seed;
}

std::string_view without_compression(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  const std::size_t dot = std::min(name.rfind('.'), name.size());
  // Some benchmarks publish gzip files as `test.info.zip`.
  const std::string_view inner = name.substr(std::min(name.substr(0, dot).rfind('.'), dot));
  const bool misnamed =
      is_one_of(inner, {".info.zip", ".lcov.zip", ".json.zip", ".xml.zip", ".tcm.zip", ".csv.zip", ".txt.zip"});
  return misnamed || is_one_of(name.substr(dot), {".gz", ".xz", ".zst", ".bz2"}) ? name.substr(0, dot) : name;
}

std::string_view last_suffix(std::string_view name) {
  const std::size_t dot = name.rfind('.');
  return dot == std::string_view::npos || dot == 0 ? "" : name.substr(dot);
}

}  // namespace

File File::in_memory(std::string name, std::string_view bytes) {
  return {nullptr, std::move(name), ArchiveMember::of(bytes), true};
}

std::string File::path() const { return folder ? join_path(folder->path, name) : name; }

std::string File::plain_name() const { return lower(without_compression(name)); }

std::string File::extension() const { return lower(last_suffix(without_compression(name))); }

std::string File::stem() const {
  const std::string_view plain = without_compression(name);
  return std::string(plain.substr(0, plain.size() - last_suffix(plain).size()));
}

std::uint64_t File::size() const {
  if (member) return member->size();
  struct stat status{};
  return ::stat(path().c_str(), &status) == 0 ? static_cast<std::uint64_t>(status.st_size) : 0;
}

std::optional<std::int64_t> File::modified() const {
  struct stat status{};
  if (member || ::stat(path().c_str(), &status) != 0) return std::nullopt;
  return status.st_mtim.tv_sec;
}

std::uint64_t File::fingerprint(std::uint64_t seed, bool across_copies) const {
  seed = hash_bytes(name, seed);
  if (member) return hash_contents(*open_member(member), seed);
  struct stat status{};
  if (::stat(path().c_str(), &status) != 0) return seed;
  // The change time gives away an edit that restored the modification time.
  if (across_copies) status.st_ctim = {};
  for (const auto fact :
       {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec, status.st_ctim.tv_sec, status.st_ctim.tv_nsec}) {
    seed = hash_number(static_cast<std::uint64_t>(fact), seed);
  }
  return seed;
}

std::string join_path(std::string_view folder, std::string_view name) {
  std::string path(folder);
  if (!path.empty() && !path.ends_with('/')) path += '/';
  return path += name;
}

}  // namespace doric
