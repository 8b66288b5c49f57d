#include "io/files/archive.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <cstring>
#include <map>
#include <numeric>
#include <utility>

#include "io/base/descriptor.hpp"
#include "io/base/error.hpp"
#include "io/base/input_watch.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/archive_member.hpp"
#include "io/files/byte_source.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

constexpr std::size_t block_bytes = std::size_t{128} << 10;

// Past a limit, or with a wrong checksum, nothing of the archive is used.
class Refusal : public Error {
 public:
  using Error::Error;
};

std::size_t archive_suffix_length(const std::string& name) {
  for (const std::string_view suffix :
       {".tar.gz", ".tar.xz", ".tar.zst", ".tar.bz2", ".tgz", ".tbz2", ".tbz", ".txz", ".tzst", ".tar", ".zip"}) {
    if (name.size() > suffix.size() && is_one_of(std::string_view(name).substr(name.size() - suffix.size()), {suffix}))
      return suffix.size();
  }
  return 0;
}

// libarchive converts member names to the thread's locale, and drops those that do not fit it.
class Utf8Locale {
 public:
  Utf8Locale() : locale_(::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), previous_(::uselocale(locale_)) {}
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() {
    ::uselocale(previous_);
    if (locale_ != nullptr) ::freelocale(locale_);
  }

 private:
  locale_t locale_;
  locale_t previous_;
};

// A zip file ends with a record that says where its directory lies, counted from the start of that zip file.
bool is_concatenated_zip(const File& file) {
  std::string tail(std::min<std::uint64_t>(file.size(), UINT16_MAX + 42), '\0');
  const std::uint64_t start = file.size() - tail.size();
  const Descriptor descriptor(::open(file.path().c_str(), O_RDONLY | O_CLOEXEC));
  if (::pread(descriptor.get(), tail.data(), tail.size(), static_cast<off_t>(start)) != std::ssize(tail)) return false;
  const std::size_t record = tail.rfind("PK\5\6");
  if (record == std::string::npos || record < 20 || record + 22 > tail.size()) return false;
  if (tail.compare(record - 20, 4, "PK\6\7") == 0) return false;  // zip64 keeps these numbers elsewhere
  std::array<std::uint32_t, 2> size_and_offset{};
  std::memcpy(size_and_offset.data(), &tail[record + 12], sizeof size_and_offset);
  return std::uint64_t{size_and_offset[0]} + size_and_offset[1] < start + record;
}

class ArchiveReader {
 public:
  explicit ArchiveReader(const File& file) : block_(block_bytes, '\0'), source_(open_bytes(file)) {
    archive_read_support_format_tar(archive_.get());
    archive_read_set_options(archive_.get(), "tar:read_concatenated_archives");
    archive_read_support_format_zip(archive_.get());
    archive_read_support_filter_xz(archive_.get());
    archive_read_support_filter_bzip2(archive_.get());
    std::string head(4, '\0');
    head.resize(source_->read_fully(head.data(), head.size()));
    source_ = with_prefix(head, std::move(source_));
    if (is_gzip(head)) source_ = gunzip(std::move(source_));
    if (is_zstd(head)) source_ = unzstd(std::move(source_));
    streamed_ = is_gzip(head);
    if (!file.member) note_input(file.path());
    if (head.starts_with("PK\3\4") && !file.member && is_concatenated_zip(file))
      throw Refusal(
          "this is several zip files one after another, of which only one could be read: give each by itself");
    // A zip file is best read from its directory, which is at the end.
    check(head.starts_with("PK") && !file.member
              ? archive_read_open_filename(archive_.get(), file.path().c_str(), block_bytes)
              : archive_read_open(archive_.get(), this, nullptr, supply, nullptr));
  }

  // Returns the next member, or null at the end.
  archive_entry* next() {
    if (std::exchange(has_begun_, true)) check(archive_read_data_skip(archive_.get()));
    const la_int64_t end_of_last = archive_filter_bytes(archive_.get(), 0);
    const bool is_tar = (archive_format(archive_.get()) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_TAR;
    archive_entry* entry = nullptr;
    const int status = archive_read_next_header(archive_.get(), &entry);
    if (status != ARCHIVE_EOF && status != ARCHIVE_WARN) check(status);
    if (status == ARCHIVE_EOF && is_tar && archive_filter_bytes(archive_.get(), 0) == end_of_last)
      throw Error("the archive is cut short after this member: it lacks the zero blocks that end a tar file");
    return status == ARCHIVE_EOF ? nullptr : entry;
  }

  std::size_t read(char* out, std::size_t capacity) {
    const la_ssize_t count = archive_read_data(archive_.get(), out, capacity);
    check(count);
    return static_cast<std::size_t>(count);
  }

  // Gzip's checksum comes after the end of the tar.
  void verify_end() {
    try {
      for (int blocks = 0; streamed_ && blocks < 256 && source_->read(block_.data(), block_.size()) != 0;) ++blocks;
    } catch (const Error& error) {
      throw Refusal(error.what());
    }
  }

 private:
  static la_ssize_t supply(archive* handle, void* self, const void** block) {
    auto& reader = *static_cast<ArchiveReader*>(self);
    try {
      *block = reader.block_.data();
      return static_cast<la_ssize_t>(reader.source_->read(reader.block_.data(), reader.block_.size()));
    } catch (const std::exception& error) {
      archive_set_error(handle, EIO, "%s", error.what());
      reader.cause_ = error.what();
      return ARCHIVE_FATAL;
    }
  }

  void check(la_ssize_t status) const {
    if (status >= 0) return;
    const char* said = archive_error_string(archive_.get());
    const std::string cause = !cause_.empty() ? cause_ : said != nullptr ? said : "unknown error";
    if (contains(cause, "gzip data is damaged")) throw Refusal(cause);
    if (contains(cause, "past the limit")) throw Refusal(cause);
    if (streamed_ && contains(cause, "Unrecognized archive format"))
      throw Refusal("this is one file compressed with gzip, and no archive: give it a name that ends in .gz");
    throw Error("the archive is cut short or damaged: " + cause);
  }

  Utf8Locale locale_;
  std::string block_;
  ByteSourcePtr source_;
  std::string cause_;
  bool streamed_ = false;
  bool has_begun_ = false;
  std::unique_ptr<archive, decltype(&archive_read_free)> archive_{archive_read_new(), archive_read_free};
};

using Parts = std::vector<std::string>;

// What one outermost archive may still expand to.
struct Budget {
  std::uint64_t bytes;
  std::size_t members = limits::archive_members;

  void spend(std::uint64_t count) {
    if (count > bytes) {
      throw Refusal(fmt::format("it expands past the limit of {} GiB or {} times its size; unpack it first",
                                limits::archive_free_bytes >> 30, limits::archive_ratio));
    }
    bytes -= count;
  }
};

Parts split_path(const char* path) {
  Parts parts;
  std::string_view rest = path == nullptr ? "" : path;
  for (auto part = take_token(rest, "/\\"); !part.empty(); part = take_token(rest, "/\\")) {
    if (part != "." && part != "..") parts.emplace_back(part);
  }
  return parts;
}

class Expansion {
 public:
  Expansion(const File& file, Budget& budget, std::size_t depth, const MemberParser& parse)
      : file_(file), budget_(budget), depth_(depth), parse_(parse) {}

  void list(std::vector<Listing>& listings) {
    const std::string stem = file_.name.substr(0, file_.name.size() - archive_suffix_length(file_.name));
    const auto root = std::make_shared<Folder>(Folder{file_.folder, stem, file_.path(), Folder::Role::archive});
    try {
      read_members();
    } catch (const Error& error) {
      const bool refused = dynamic_cast<const Refusal*>(&error) != nullptr;
      // The folder that was being read may lack files, but a TCM file with a name of its own needs no other.
      std::erase_if(members_, [&](const auto& member) {
        const File file = File::on_disk(member.first.back());
        const bool stands_alone =
            is_one_of(file.extension(), {".tcm", ".faults"}) && std::ranges::any_of(file.stem(), is_digit);
        return refused || (!stands_alone && member.first.size() == last_.size() &&
                           std::equal(last_.begin(), last_.end() - 1, member.first.begin()));
      });
      const std::string place = last_.empty() ? "" : "at " + quote(join(last_, "/")) + ": ";
      listings.push_back({root, {}, {}, InputError(file_.path(), 0, place + error.what()).what()});
    }
    list_members(root, listings);
  }

 private:
  void read_members() {
    if (depth_ > limits::archive_nesting)
      throw Refusal(fmt::format("archives nest past the limit of {}", limits::archive_nesting));
    ArchiveReader reader(file_);
    while (archive_entry* entry = reader.next()) {
      if (budget_.members-- == 0) throw Refusal(fmt::format("past the limit of {} members", limits::archive_members));
      const Parts parts = split_path(archive_entry_pathname(entry));
      if (parts.empty()) continue;
      last_ = parts;
      if (parts.size() > limits::nesting)
        throw Refusal(fmt::format("folders nest past the limit of {}", limits::nesting));
      const auto declared = static_cast<std::uint64_t>(std::max<la_int64_t>(archive_entry_size(entry), 0));
      budget_.spend(declared);
      if (std::ranges::any_of(parts, is_clutter) || !may_hold_input(File::on_disk(parts.back()))) continue;
      if (archive_entry_hardlink(entry) != nullptr) {
        links_.emplace_back(parts, split_path(archive_entry_hardlink(entry)));
      } else if (archive_entry_filetype(entry) == AE_IFLNK && archive_entry_symlink(entry) != nullptr) {
        links_.emplace_back(parts, link_target(parts, archive_entry_symlink(entry)));
      } else if (archive_entry_filetype(entry) == AE_IFREG) {
        members_[parts] = parsed(parts, keep(reader, declared));
      }
    }
    reader.verify_end();
    for (const auto& [name, target] : links_) follow_link(name, target);
  }

  // A link to a folder repeats all that lies below it, unless the link lies there too.
  void follow_link(const Parts& name, const Parts& target) {
    const auto is_below_target = [&](const Parts& parts) {
      return std::ranges::mismatch(target, parts).in1 == target.end();
    };
    if (is_below_target(name)) return;
    std::vector<std::pair<Parts, Kept>> copies;
    for (auto member = members_.lower_bound(target); member != members_.end() && is_below_target(member->first);
         ++member) {
      Parts& parts = copies.emplace_back(name, member->second).first;
      parts.insert(parts.end(), member->first.begin() + std::ssize(target), member->first.end());
      if (budget_.members-- == 0 || parts.size() > limits::nesting)
        throw Refusal("its links repeat folders past the limit on members or nesting");
      budget_.spend(member->second.bytes ? member->second.bytes->size() : 0);
    }
    members_.insert(copies.begin(), copies.end());
  }

  static Parts link_target(Parts parts, std::string_view target) {
    parts.pop_back();
    for (const std::string_view part : split(target, '/')) {
      if (part == ".." && !parts.empty()) parts.pop_back();
      if (!part.empty() && part != ".." && part != ".") parts.emplace_back(part);
    }
    return parts;
  }

  std::shared_ptr<const ArchiveMember> keep(ArchiveReader& reader, std::uint64_t declared) {
    std::uint64_t size = 0;
    return std::make_shared<ArchiveMember>(declared, [&](char* out, std::size_t capacity) {
      const std::size_t count = reader.read(out, capacity);
      size += count;
      if (size > declared) budget_.spend(count);
      return count;
    });
  }

  // Either the member's bytes, or its suspects.
  struct Kept {
    std::shared_ptr<const ArchiveMember> bytes;
    std::shared_ptr<const Suspects> suspects;
  };

  Kept parsed(const Parts& parts, const std::shared_ptr<const ArchiveMember>& member) const {
    if (!parse_) return {member, nullptr};
    const std::string folder = std::accumulate(parts.begin(), parts.end() - 1, file_.path(), join_path);
    auto suspects = parse_({std::make_shared<Folder>(Folder{nullptr, "", folder}), parts.back(), member});
    return {suspects ? nullptr : member, std::move(suspects)};
  }

  void list_members(const std::shared_ptr<const Folder>& root, std::vector<Listing>& listings) {
    const bool single_top = !members_.empty() && std::ranges::all_of(members_, [&](const auto& member) {
      return member.first.size() > 1 && member.first[0] == members_.begin()->first[0];
    });
    std::map<Parts, Listing> folders{{{}, {root, {}}}};
    for (const auto& [parts, member] : members_) {
      Listing* listing = &folders[{}];
      for (auto end = parts.begin() + 1; end < parts.end(); ++end) {
        const std::shared_ptr<const Folder>& parent = listing->folder;
        const auto role = single_top && parent == root ? Folder::Role::archive_top : Folder::Role::plain;
        listing = &folders[{parts.begin(), end}];
        if (!listing->folder)
          listing->folder = std::make_shared<Folder>(Folder{parent, end[-1], join_path(parent->path, end[-1]), role});
      }
      if (member.suspects) {
        listing->streamed.push_back({{listing->folder, parts.back(), nullptr}, member.suspects});
        continue;
      }
      const File& file = listing->files.emplace_back(File{listing->folder, parts.back(), member.bytes});
      if (is_archive(file)) Expansion(file, budget_, depth_ + 1, parse_).list(listings);
    }
    for (auto& [parts, listing] : folders) listings.push_back(std::move(listing));
  }

  const File& file_;
  Budget& budget_;
  std::size_t depth_;
  const MemberParser& parse_;
  std::map<Parts, Kept> members_;
  std::vector<std::pair<Parts, Parts>> links_;
  Parts last_;
};

}  // namespace

bool is_archive(const File& file) {
  if (archive_suffix_length(file.name) == 0) return false;
  if (is_one_of(file.extension(), {".zip", ".tar", ".tgz", ".tbz2", ".tbz", ".txz", ".tzst"})) return true;
  // A name such as `test.info.zip` may be that of a zip file, or of one compressed file.
  try {
    return TextStream(file, false).peek(2).starts_with("PK");
  } catch (const Error&) {
    return true;
  }
}

std::vector<Listing> list_archive(const File& file, const MemberParser& parse) {
  Budget budget{std::max<std::uint64_t>(limits::archive_free_bytes, limits::archive_ratio * file.size())};
  std::vector<Listing> listings;
  Expansion(file, budget, 1, parse).list(listings);
  return listings;
}

}  // namespace doric
