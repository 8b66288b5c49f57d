#include "io/source_tree.hpp"

#include <algorithm>
#include <filesystem>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/walk.hpp"
#include "io/text/text_stream.hpp"

namespace doric {
namespace {

namespace fs = std::filesystem;

std::string file_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

std::string expand_tabs(std::string_view line) {
  std::string text;
  for (const char c : line.ends_with('\r') ? line.substr(0, line.size() - 1) : line) {
    c == '\t' ? text.append(4 - text.size() % 4, ' ') : text += c;
  }
  return text;
}

}  // namespace

SourceTree::SourceTree(const std::string& root) {
  std::error_code error;
  const fs::path base = fs::canonical(root, error);
  if (error || !fs::is_directory(base, error)) throw InputError(root, 0, "--source must be a folder");
  root_ = base;
  // The iterator does not enter linked folders.
  for (fs::recursive_directory_iterator entry(base, fs::directory_options::skip_permission_denied, error);
       entry != end(entry); entry.increment(error)) {
    if (is_clutter(entry->path().filename().string())) entry.disable_recursion_pending();
    if (!entry->is_regular_file(error)) continue;
    const fs::path target = entry->is_symlink(error) ? fs::canonical(entry->path(), error) : entry->path();
    if (std::ranges::mismatch(base, target).in1 != base.end()) continue;
    by_file_name_.emplace(entry->path().filename(), entry->path().lexically_relative(base));
  }
}

const std::string* SourceTree::best_match(const std::string& path) const {
  const std::string* best = nullptr;
  std::size_t best_fit = 0;
  for (auto [entry, end] = by_file_name_.equal_range(file_name(path)); entry != end; ++entry) {
    const std::string& candidate = entry->second;
    const std::size_t fit = 2 * std::min(candidate.size(), path.size()) + (candidate == path ? 1 : 0);
    if (!paths_match(candidate, path) || fit < best_fit) continue;
    best = fit == best_fit ? nullptr : &candidate;
    best_fit = fit;
  }
  return best;
}

const SourceFile* SourceTree::load(const std::string& relative) {
  if (const auto known = loaded_.find(relative); known != loaded_.end()) return &known->second;
  SourceFile file{relative, {}};
  try {
    const Buffer<char> text = read_text(File::on_disk(join_path(root_, relative)));
    for (const std::string_view line : split({text.data(), text.size()}, '\n')) file.lines.push_back(expand_tabs(line));
  } catch (const Error&) {
    return nullptr;
  }
  return &loaded_.emplace(relative, std::move(file)).first->second;
}

const SourceFile* SourceTree::find(const Location& location) {
  const auto [entry, fresh] = by_unit_path_.try_emplace(location.path, nullptr);
  if (const std::string* relative = fresh ? best_match(location.path) : nullptr) entry->second = load(*relative);
  return entry->second;
}

void measure_lines(SourceTree& source, Version& version) {
  version.line_lengths.assign(version.units.size(), 0);
  bool found_any = false;
  for (std::size_t unit = 0; unit < version.units.size(); ++unit) {
    const Location location = locate(version.units[unit]);
    const SourceFile* file = location.line == 0 ? nullptr : source.find(location);
    if (file == nullptr || location.line > file->lines.size()) continue;
    const auto starts_character = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; };
    const auto characters = std::ranges::count_if(trim(file->lines[location.line - 1]), starts_character);
    version.line_lengths[unit] = static_cast<std::uint8_t>(std::clamp<std::ptrdiff_t>(characters, 1, UINT8_MAX));
    found_any = true;
  }
  if (!found_any) version.line_lengths.clear();
}

}  // namespace doric
