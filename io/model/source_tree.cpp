#include "io/model/source_tree.hpp"

#include <algorithm>
#include <filesystem>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"
#include "io/files/walk.hpp"

namespace doric {

namespace fs = std::filesystem;

SourceFile::SourceFile(std::string path, Buffer<char> text) : path_(std::move(path)), text_(std::move(text)) {
  for (std::string_view rest(text_.data(), text_.size()); !rest.empty(); take_until(rest, '\n')) {
    if (lines_++ % lines_a_mark == 0) marks_.push_back(static_cast<std::uint32_t>(text_.size() - rest.size()));
  }
}

std::string_view SourceFile::line(std::size_t number) const {
  std::string_view rest = std::string_view(text_.data(), text_.size()).substr(marks_[(number - 1) / lines_a_mark]);
  for (std::size_t skipped = 0; skipped < (number - 1) % lines_a_mark; ++skipped) take_until(rest, '\n');
  const std::string_view text = take_until(rest, '\n');
  return text.ends_with('\r') ? text.substr(0, text.size() - 1) : text;
}

std::string SourceFile::shown_line(std::size_t number) const {
  constexpr std::size_t most_bytes = 400;
  std::string text;
  for (const char c : line(number)) {
    if (text.size() >= most_bytes && !is_continuation(c)) return text + "…";
    c == '\t' ? text.append(4 - text.size() % 4, ' ') : text += c;
  }
  return text;
}

SourceListing::SourceListing(const std::string& root) {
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
    if (std::ranges::mismatch(base, target).in1 == base.end())
      files_.add(entry->path().lexically_relative(base).native());
  }
}

SourceListing::SourceListing(const std::map<std::string, std::string>& texts) {
  for (const auto& [path, text] : texts) files_.add(path);
}

SourceTree::SourceTree(const std::map<std::string, std::string>& texts)
    : listing_(std::make_shared<const SourceListing>(texts)) {
  for (std::uint32_t number = 0; const auto& [path, text] : texts) {
    Buffer<char> bytes(text.size());
    std::ranges::copy(text, bytes.begin());
    loaded_[number++].emplace(path, std::move(bytes));
  }
}

std::uint64_t SourceListing::fingerprint(bool across_copies) const {
  const std::scoped_lock lock(mutex_);
  const auto [entry, is_new] = fingerprints_.try_emplace(across_copies);
  const auto folder = std::make_shared<const Folder>(Folder{nullptr, "", root_});
  // A sum does not depend on the order of the listing. Results and logs may be written beside the source meanwhile.
  for (std::uint32_t file = 0; is_new && file < files_.size(); ++file) {
    const File source{folder, files_[file], nullptr};
    if (!is_one_of(source.extension(), {"", ".csv", ".json", ".log", ".out", ".doric", ".tex"}))
      entry->second += source.fingerprint(0, across_copies);
  }
  return entry->second;
}

std::shared_ptr<const SourceListing> SourceListings::of(const std::string& root) {
  if (const std::scoped_lock lock(mutex_); latest_ && root_ == root) return latest_;
  auto listing = std::make_shared<const SourceListing>(root);
  const std::scoped_lock lock(mutex_);
  root_ = root;
  return latest_ = std::move(listing);
}

const SourceFile* SourceTree::find(const Location& location) {
  const auto number = location.line == 0 ? std::nullopt : listing_->files().best_match(location.path);
  if (!number) return nullptr;
  const auto [entry, is_new] = loaded_.try_emplace(*number);
  std::optional<SourceFile>& file = entry->second;
  try {
    const std::string& path = listing_->files()[*number];
    if (is_new) file.emplace(path, read_text(File::on_disk(join_path(listing_->root(), path))));
  } catch (const Error&) {
    return nullptr;
  }
  return file && file->has_line(location.line) ? &*file : nullptr;
}

void measure_lines(SourceTree& source, Version& version) {
  version.line_lengths.assign(version.units.size(), 0);
  bool found_any = false;
  for (std::size_t unit = 0; unit < version.units.size(); ++unit) {
    const Location location = locate(version.units[unit]);
    const SourceFile* file = source.find(location);
    if (file == nullptr) continue;
    const std::size_t characters =
        count_characters(trim(file->line(location.line)).substr(0, std::size_t{4} * UINT8_MAX));
    version.line_lengths[unit] = static_cast<std::uint8_t>(std::clamp<std::size_t>(characters, 1, UINT8_MAX));
    found_any = true;
  }
  if (!found_any) version.line_lengths.clear();
}

}  // namespace doric
