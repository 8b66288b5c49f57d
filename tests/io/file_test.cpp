#include <gtest/gtest.h>

#include <fstream>
#include <random>
#include <set>
#include <sstream>

#include "io/base/strings.hpp"
#include "io/files/archive_member.hpp"
#include "io/files/file_store.hpp"
#include "io/files/output_file.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

// It arrives in pieces, as from an archive.
File member_file(std::string_view bytes, std::uint64_t expected_size) {
  const auto read = [&](char* out, std::size_t capacity) {
    const std::size_t count = bytes.copy(out, std::min<std::size_t>(capacity, 70'000));
    bytes.remove_prefix(count);
    return count;
  };
  return {nullptr, "a", std::make_shared<ArchiveMember>(expected_size, read)};
}

TEST(ArchiveMember, GivesItsBytesBackWhetherOrNotItsSizeWasForeseen) {
  const std::string text = std::string(70'000, 'a').append("xyz").append(70'000, 'b');
  std::set<std::uint64_t> fingerprints;
  for (const std::uint64_t expected : {0UL, 100'000UL, 140'002UL, 140'003UL, 150'000UL, 1UL << 40}) {
    const File file = member_file(text, expected);
    std::string bytes(200'000, '\0');
    bytes.resize(open_bytes(file)->read_fully(bytes.data(), bytes.size()));
    EXPECT_TRUE(bytes == text) << expected;
    fingerprints.insert(file.fingerprint(0, false));
  }
  EXPECT_EQ(fingerprints.size(), 1);
  EXPECT_FALSE(fingerprints.contains(member_file(text.substr(0, 140'002) + "c", 140'003).fingerprint(0, false)));
}

TEST(ArchiveMember, HasTheSameLinesWhetherItIsReadInPlaceOrDecompressed) {
  const std::string wide(20'000, 'w');
  for (const std::string mark : {"", "\xEF\xBB\xBF"}) {
    for (const std::string end : {"\n", "\r\n", "\r"}) {
      const std::string text = join({mark + wide, "middle", wide}, end);
      for (const std::uint64_t expected : {0UL, text.size(), text.size() + 1000}) {
        TextStream stream(member_file(text, expected));
        EXPECT_TRUE(stream.next_line() == wide);
        EXPECT_EQ(stream.next_line(), "middle");
        const std::string_view rest = stream.peek(text.size());
        EXPECT_EQ(std::string(rest.end(), TextStream::padding), std::string(TextStream::padding, '\0'));
        EXPECT_TRUE(stream.next_line() == wide);
        EXPECT_FALSE(stream.line_was_ended());
        EXPECT_EQ(stream.next_line(), std::nullopt);
      }
    }
  }
}

TEST(FileStore, GivesBackEveryPathAndMember) {
  const auto in = [](const std::string& path) { return std::make_shared<Folder>(Folder{nullptr, "", path}); };
  const auto member = member_file("", 0).member;
  const std::vector<File> files{File::on_disk("matrix"),         {in("a/1"), "matrix", nullptr},
                                {in("a/1"), "spectra", nullptr}, {in("b.zip/é"), "matrix", member},
                                {in("a/1"), "tests", nullptr},   File::on_disk("/far/away.tcm"),
                                {in("/"), "two\nlines", nullptr}};
  FileStore store;
  for (const File& file : files) store.add(file);
  const std::vector<File> kept = store.range(0, store.size());
  ASSERT_EQ(kept.size(), files.size());
  for (std::size_t id = 0; id < files.size(); ++id) {
    EXPECT_EQ(std::tuple(kept[id].path(), kept[id].name, kept[id].member),
              std::tuple(files[id].path(), files[id].name, files[id].member));
  }
}

TEST(OutputFile, AScratchFileIsAppendedWholeWhetherOrNotItOutgrewItsBuffer) {
  std::mt19937 random(1);
  const std::string path = ::testing::TempDir() + "doric-" + unique_suffix();
  for (const std::size_t size : {0, 1000, 9'000'000}) {
    ReplacingFile output(path);
    OutputFile scratch = OutputFile::scratch(output.folder(), path);
    std::string expected = "<";
    while (expected.size() <= size) {
      const std::string piece(random() % (size / 3) >> random() % 8, static_cast<char>(random()));
      scratch.write(piece);
      expected += piece;
    }
    output.file().write("<");
    output.file().append(scratch);
    output.file().write(">");
    output.commit();
    std::ostringstream written;
    written << std::ifstream(path).rdbuf();
    EXPECT_TRUE(written.str() == expected + ">") << size;
  }
  EXPECT_EQ(std::remove(path.c_str()), 0);
}

}  // namespace
}  // namespace doric
