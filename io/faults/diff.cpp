#include "io/faults/diff.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <ranges>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"
#include "io/names/location.hpp"

namespace doric {
namespace {

// Each pair has the old side first, and the new one second.
template <class Item>
using BySide = std::array<Item, 2>;

// A run of removed and added lines. On a side that has none of them, `first` is the line after.
struct Edit {
  BySide<std::uint32_t> first;
  BySide<std::uint32_t> count;
};

struct FileDiff {
  BySide<std::string> paths;
  BySide<bool> is_absent{};
  bool is_renamed = false;
  bool is_binary = false;
  bool needs_hunk = false;
  bool has_path_lines = false;
  std::vector<Edit> edits;
  BySide<std::uint32_t> next{};  // the line after the last hunk
};

// Removes a path from the front of the text. Git and diff put one with odd characters in quotes, with C's escapes.
std::string take_path(std::string_view& text) {
  if (!text.starts_with('"')) return std::string(trim(take_until(text, '\t')));
  std::string path;
  for (text.remove_prefix(1); !text.empty() && text[0] != '"'; text.remove_prefix(1)) {
    if (text[0] != '\\' || text.size() == 1) {
      path += text[0];
      continue;
    }
    text.remove_prefix(1);
    unsigned byte = 0;
    const char* const end =
        std::from_chars(text.data(), text.data() + std::min<std::size_t>(text.size(), 3), byte, 8).ptr;
    const std::size_t letter = std::string_view("abfnrtv").find(text[0]);
    path += end != text.data()                 ? static_cast<char>(byte)
            : letter != std::string_view::npos ? "\a\b\f\n\r\t\v"[letter]
                                               : text[0];
    text.remove_prefix(end == text.data() ? 0 : static_cast<std::size_t>(end - text.data()) - 1);
  }
  text = trim(text.substr(text.empty() ? 0 : 1));
  return path;
}

// Takes off what only tells the sides apart, as in `a/x.c` and `b/x.c`, or `x.c.orig` and `x.c`.
void settle_paths(FileDiff& file) {
  auto& [old_path, new_path] = file.paths;
  const auto [in_old, in_new] = std::ranges::mismatch(std::views::reverse(old_path), std::views::reverse(new_path));
  const std::string common(in_old.base(), old_path.end());
  const auto starts_part = [&](const std::string& path) {
    return path.size() == common.size() || path[path.size() - common.size() - 1] == '/';
  };
  const std::string shared = starts_part(old_path) && starts_part(new_path) ? common
                             : contains(common, "/")                        ? common.substr(common.find('/') + 1)
                                                                            : "";
  if (!file.is_renamed && !shared.empty()) old_path = new_path = shared;
  if (!file.is_renamed && !new_path.empty() && old_path.starts_with(new_path)) old_path = new_path;
  for (const std::size_t side : {0, 1}) {
    std::string& path = file.paths[side];
    if (file.paths[1 - side].empty() && path.starts_with(side == 0 ? "a/" : "b/")) path.erase(0, 2);
    path = normal_path(to_utf8(path));
  }
}

class DiffParser {
 public:
  DiffParser(const File& file, bool may_be_trimmed) : stream_(file), may_be_trimmed_(may_be_trimmed) {}

  std::vector<FileDiff> parse() {
    bool has_text = false;
    while (const auto line = stream_.next_line()) {
      has_text = has_text || !trim(*line).empty();
      read_line(*line);
    }
    require_whole_file();
    if (has_text && files_.empty())
      throw InputError(stream_.path(), 1, "this is no unified diff: make one with 'git diff' or 'diff -u'");
    for (FileDiff& file : files_) settle_paths(file);
    return std::move(files_);
  }

 private:
  void require_whole_file() const {
    if (!files_.empty() && files_.back().needs_hunk)
      stream_.fail("the diff is cut short: a file's header has no hunk after it");
  }

  FileDiff& start_file() {
    require_whole_file();
    is_in_header_ = true;
    is_in_properties_ = false;
    return files_.emplace_back();
  }

  // Text outside the files is skipped: a commit's message, its statistics, or the signature of git format-patch.
  void read_line(std::string_view line) {
    const bool follows_hunk = std::exchange(follows_hunk_, false);
    if (line.starts_with("diff --cc ") || line.starts_with("diff --combined "))
      stream_.fail("this is the combined diff of a merge: compare with one parent");
    if (line.starts_with("diff --git ")) return read_git_header(line.substr(11));
    if (line.starts_with("Index: ")) {
      start_file().paths.fill(std::string(line.substr(7)));
      follows_index_ = true;
    }
    if (line.starts_with("--- ") && stream_.peek(4).starts_with("+++ ")) return read_paths(line.substr(4));
    if (line.starts_with("Property changes on: ") && !files_.empty()) {
      files_.back().needs_hunk = false;
      is_in_properties_ = true;
    }
    if (line.starts_with("@@ ") && !is_in_properties_) return read_hunk(line);
    if (line.starts_with("Binary files ") && !is_in_header_)
      start_file().paths.fill(std::string(line.substr(13, line.rfind(" and ") - 13)));
    if (is_in_header_) return read_header_line(line);
    if (follows_hunk && line.starts_with('\\')) follows_hunk_ = true;
    if (follows_hunk &&
        (line.starts_with('+') || line.starts_with('-') || (line.starts_with(' ') && !trim(line).empty())) &&
        trim(line) != "--")
      stream_.fail("the hunk has more lines than its header says, or the diff is cut short here");
  }

  // Unless the file is renamed, which further lines then say, the two paths are equally long.
  void read_git_header(std::string_view text) {
    // Subversion's --git writes this line after its own header.
    if (std::exchange(follows_index_, false)) return;
    FileDiff& file = start_file();
    const bool is_quoted = text.starts_with('"');
    std::string_view second = text.substr(std::min(text.size(), text.size() / 2 + 1));
    file.paths[0] = is_quoted ? take_path(text) : std::string(text.substr(0, text.size() / 2));
    file.paths[1] = take_path(is_quoted ? text : second);
    file.needs_hunk = true;
  }

  void read_header_line(std::string_view line) {
    FileDiff& file = files_.back();
    for (const auto& [start, side] : {std::pair<std::string_view, std::size_t>("rename from ", 0),
                                      {"rename to ", 1},
                                      {"copy from ", 0},
                                      {"copy to ", 1}}) {
      if (!line.starts_with(start)) continue;
      std::string_view rest = line.substr(start.size());
      file.paths[side] = take_path(rest);
      file.is_renamed = true;
      file.needs_hunk = side == 0;
    }
    if (line.starts_with("new file mode ")) file.is_absent[0] = true;
    if (line.starts_with("deleted file mode ")) file.is_absent[1] = true;
    if (line.starts_with("new mode ")) file.needs_hunk = false;
    // These are the hashes of an empty file, in SHA-1 and SHA-256.
    if (line.starts_with("index "))
      file.needs_hunk =
          !(file.is_absent[0] || file.is_absent[1]) || !(contains(line, "e69de29") || contains(line, "473a0f4"));
    if (line.starts_with("Binary files ") || line == "GIT binary patch" || line.starts_with("Cannot display: ")) {
      file.is_binary = true;
      file.needs_hunk = is_in_header_ = false;
    }
  }

  void read_paths(std::string_view old_line) {
    FileDiff& file = is_in_header_ && !files_.back().has_path_lines ? files_.back() : start_file();
    const bool has_paths = !file.paths[0].empty();
    const auto read = [&](std::size_t side, std::string_view text) {
      std::string path = take_path(text);
      // Subversion says so in words, and diff -N by the earliest date.
      if (path == "/dev/null" || text == "(nonexistent)" || text == "(revision 0)" || text.starts_with("1970-01-01 ") ||
          text.starts_with("1969-12-31 "))
        file.is_absent[side] = true;
      if (!has_paths && path != "/dev/null") file.paths[side] = std::move(path);
    };
    read(0, old_line);
    read(1, stream_.next_line().value_or("+++ ").substr(4));
    file.has_path_lines = file.needs_hunk = true;
    follows_index_ = false;
  }

  void read_hunk(std::string_view header) {
    static const re2::RE2 syntax(R"(^@@ -(\d{1,9})(?:,(\d{1,9}))? \+(\d{1,9})(?:,(\d{1,9}))? @@)", re2::RE2::Latin1);
    BySide<std::uint32_t> line{};
    BySide<std::string> counts;
    if (!re2::RE2::PartialMatch(header, syntax, line.data(), counts.data(), &line[1], &counts[1]))
      stream_.fail("expected a hunk's header, as in '@@ -12,7 +12,8 @@', but found " + quote(header));
    if (files_.empty() || !files_.back().has_path_lines)
      stream_.fail("the hunk has no lines '---' and '+++' before it to name its file");
    FileDiff& file = files_.back();
    BySide<std::uint32_t> left{};
    for (const std::size_t side : {0, 1}) {
      left[side] = parse_number<std::uint32_t>(counts[side]).value_or(1);
      line[side] += left[side] == 0 ? 1 : 0;
      if (line[side] < std::max(file.next[side], 1U))
        stream_.fail("the hunk starts at line 0, or before the end of the hunk above it");
    }

    const std::size_t header_line = stream_.line();
    for (bool is_in_edit = false; left[0] + left[1] > 0;) {
      const auto text = stream_.next_line();
      if (!text && may_be_trimmed_ && left[0] == left[1]) break;
      if (!text) stream_.fail(fmt::format("the diff is cut short, inside the hunk of line {}", header_line));
      // Editors and mail take the blank off an empty line of context.
      const char mark = text->empty() ? ' ' : text->front();
      if (mark == '\\') continue;
      const BySide<std::uint32_t> step{mark == '+' ? 0U : 1U, mark == '-' ? 0U : 1U};
      if (!contains(" +-", {&mark, 1}) || step[0] > left[0] || step[1] > left[1])
        stream_.fail(fmt::format("{} does not fit the hunk of line {}, which has {} old and {} new lines to come",
                                 quote(*text), header_line, left[0], left[1]));
      if (mark != ' ' && !is_in_edit) file.edits.push_back({line, {}});
      is_in_edit = mark != ' ';
      for (const std::size_t side : {0, 1}) {
        if (is_in_edit) file.edits.back().count[side] += step[side];
        line[side] += step[side];
        left[side] -= step[side];
      }
    }
    file.next = line;
    file.needs_hunk = is_in_header_ = false;
    follows_hunk_ = true;
  }

  TextStream stream_;
  bool may_be_trimmed_;
  std::vector<FileDiff> files_;
  bool follows_index_ = false;
  bool is_in_header_ = false;
  bool is_in_properties_ = false;
  bool follows_hunk_ = false;
};

// Moves lines of the other side to this one, and drops those that the edits replace.
void carry_over(std::vector<std::uint32_t>& lines, std::span<const Edit> edits, std::size_t side) {
  const std::size_t other = 1 - side;
  for (std::uint32_t& line : lines) {
    const auto after = std::ranges::upper_bound(edits, line, {}, [&](const Edit& edit) { return edit.first[other]; });
    if (after == edits.begin()) continue;
    const std::uint32_t end = after[-1].first[other] + after[-1].count[other];
    line = line < end ? 0 : line - end + after[-1].first[side] + after[-1].count[side];
  }
  std::erase(lines, 0);
}

void add_edits(const FileDiff& diff, std::size_t side, FileChanges& changes) {
  changes.path = diff.paths[diff.paths[side].empty() ? 1 - side : side];
  changes.is_absent = diff.is_absent[side];
  changes.is_binary = changes.is_binary || diff.is_binary;
  for (auto* lines : {&changes.lines, &changes.omissions}) carry_over(*lines, diff.edits, side);
  for (const Edit& edit : diff.edits) {
    if (edit.count[side] == 0) changes.omissions.push_back(edit.first[side]);
    for (std::uint32_t line = 0; line < edit.count[side]; ++line) changes.lines.push_back(edit.first[side] + line);
  }
  for (auto* lines : {&changes.lines, &changes.omissions}) std::ranges::sort(*lines);
}

}  // namespace

bool starts_like_diff(const File& file) {
  if (is_one_of(file.extension(), {".patch", ".diff"})) return true;
  const std::string head = "\n" + read_head(file);
  return contains(head, "\ndiff --git ") || (contains(head, "\n--- ") && contains(head, "\n+++ "));
}

// Patches are taken in the order that ends on the wanted side, so that each moves the lines of those before it there.
std::vector<FileChanges> read_diff(const File& file, Side side, bool may_be_trimmed) {
  std::vector<FileDiff> diffs = DiffParser(file, may_be_trimmed).parse();
  const auto own = static_cast<std::size_t>(side);
  if (side == Side::old_side) std::ranges::reverse(diffs);
  std::map<std::string, FileChanges> by_path;
  for (const FileDiff& diff : diffs) {
    auto earlier = by_path.extract(diff.paths[diff.paths[1 - own].empty() ? own : 1 - own]);
    FileChanges changes = earlier ? std::move(earlier.mapped()) : FileChanges();
    add_edits(diff, own, changes);
    by_path[changes.path] = changes;
  }
  std::vector<FileChanges> all;
  all.reserve(by_path.size());
  for (auto& [path, changes] : by_path) all.push_back(std::move(changes));
  return all;
}

ChangedLines read_changed_lines(const File& file) {
  ChangedLines changes;
  for (FileChanges& each : read_diff(file, Side::new_side)) {
    if (!each.lines.empty()) changes[each.path] = std::move(each.lines);
  }
  return changes;
}

}  // namespace doric
