#include "io/coverage/source_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <optional>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/names/location.hpp"

namespace doric {
namespace {

bool is_absolute(std::string_view path) {
  return path.starts_with('/') || (path.size() > 2 && path.substr(1, 2) == ":/");
}

// The length of the whole trailing parts that two paths share.
std::size_t shared_ending(std::string_view a, std::string_view b) {
  auto length = static_cast<std::size_t>(std::mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend()).first - a.rbegin());
  const auto starts_part = [&](std::string_view path) {
    return length == path.size() || path[path.size() - length - 1] == '/';
  };
  while (length > 0 && !(starts_part(a) && starts_part(b))) --length;
  return length;
}

std::string without_digits(std::string text) {
  std::erase_if(text, is_digit);
  return text;
}

bool overlap(std::span<const std::uint32_t> a, std::span<const std::uint32_t> b) {
  if (a.size() > b.size()) std::swap(a, b);
  return std::ranges::any_of(a, [&](std::uint32_t report) { return std::ranges::binary_search(b, report); });
}

}  // namespace

std::uint32_t SourceFiles::add(std::string_view path, std::string_view folder) {
  const std::string written = to_utf8(path);
  const std::string plain = normal_path(written);
  const std::string identity =
      folder.empty() || is_absolute(plain) ? plain : normal_path(to_utf8(folder) + "/" + plain);
  const auto [entry, fresh] = by_identity_.try_emplace(identity, static_cast<std::uint32_t>(files_.size()));
  // A path that is only spelt with backslashes keeps them.
  const std::string& shown = plain.size() == written.size() ? written : plain;
  Entry& file = fresh ? files_.emplace_back(Entry{identity, shown, {}}) : files_[entry->second];
  if (std::pair(shown.starts_with(".."), shown.size()) < std::pair(file.written.starts_with(".."), file.written.size()))
    file.written = shown;
  if (file.reports.empty() || file.reports.back() != report_) file.reports.push_back(report_);
  return entry->second;
}

bool SourceFiles::are_one_file(const Entry& a, const Entry& b, bool same_lines) const {
  if (overlap(a.reports, b.reports)) return false;
  const std::size_t ending = shared_ending(a.identity, b.identity);
  const std::string root_a = a.identity.substr(0, a.identity.size() - ending);
  const std::string root_b = b.identity.substr(0, b.identity.size() - ending);
  // A report that lists a file under the other's root shows that both roots are parts of one tree.
  const auto reaches = [&](const Entry& file, const std::string& root, const std::string& own_root) {
    if (root.empty() || own_root.starts_with(root)) return false;
    for (auto other = by_identity_.lower_bound(root); other != by_identity_.end() && other->first.starts_with(root);
         ++other) {
      if (overlap(file.reports, files_[other->second].reports)) return true;
    }
    return false;
  };
  // Roots such as `job-1` and `job-2` are copies of one tree. Other relative ones are packages or modules.
  const bool numbered = is_absolute(root_a) && without_digits(root_a) == without_digits(root_b);
  const bool may_be_copies = (is_absolute(root_a) || is_absolute(root_b)) && same_lines;
  return (numbered || may_be_copies) && !reaches(a, root_b, root_a) && !reaches(b, root_a, root_b);
}

SourceFiles::Resolved SourceFiles::resolve(std::span<const std::uint64_t> lines_hashes) const {
  Resolved resolved{std::vector<std::uint32_t>(files_.size()), {}, {}};
  std::iota(resolved.same_as.begin(), resolved.same_as.end(), 0);
  std::map<std::string_view, std::vector<std::uint32_t>> distinct_by_name;
  for (std::uint32_t file = 0; file < files_.size(); ++file) {
    const Entry& entry = files_[file];
    resolved.names.push_back(entry.written);
    std::vector<std::uint32_t>& distinct =
        distinct_by_name[std::string_view(entry.identity).substr(entry.identity.rfind('/') + 1)];
    // Of several candidates, as with `__init__.py`, the one that shares the longest ending is the copy.
    std::optional<std::uint32_t> first;
    std::size_t ending = 0;
    for (const std::uint32_t other : distinct) {
      if (const std::size_t length = shared_ending(entry.identity, files_[other].identity); length > ending)
        std::tie(first, ending) = std::pair(other, length);
    }
    if (!first || !are_one_file(files_[*first], entry, lines_hashes[*first] == lines_hashes[file])) {
      distinct.push_back(file);
      continue;
    }
    resolved.same_as[file] = *first;
    if (ending < resolved.names[*first].size())
      resolved.names[*first] = entry.identity.substr(entry.identity.size() - ending);
    if (resolved.joined_example.empty())
      resolved.joined_example = fmt::format("{} and {}", quote(files_[*first].identity), quote(entry.identity));
  }
  tell_names_apart(resolved);
  return resolved;
}

// Different files that were written alike are named from below the deepest folder that they share.
void SourceFiles::tell_names_apart(Resolved& resolved) const {
  std::map<std::string, std::vector<std::uint32_t>> by_name;
  for (std::uint32_t file = 0; file < files_.size(); ++file) {
    if (resolved.same_as[file] == file) by_name[resolved.names[file]].push_back(file);
  }
  for (const auto& [name, twins] : by_name) {
    if (twins.size() == 1) continue;
    std::string_view shared = files_[twins[0]].identity;
    for (const std::uint32_t file : twins)
      shared = {shared.begin(), std::ranges::mismatch(shared, files_[file].identity).in1};
    for (const std::uint32_t file : twins) {
      const std::string below = files_[file].identity.substr(shared.rfind('/') + 1);
      resolved.names[file] = below != name && by_name.contains(below) ? files_[file].identity : below;
    }
  }
}

}  // namespace doric
