#include <gtest/gtest.h>

#include <fstream>
#include <random>
#include <sstream>

#include <set>
#include "io/output/output_file.hpp"
#include "io/text/file_store.hpp"
#include "io/text/member.hpp"

namespace doric {
namespace {

TEST(Member, GivesItsBytesBackWhetherOrNotItsSizeWasForeseen) {
  const std::string block(70'000, 'a');
  std::set<std::uint64_t> fingerprints;
  for (const std::uint64_t expected : {0UL, 100'000UL, 140'003UL, 1UL << 40}) {
    const auto member = std::make_shared<Member>(expected);
    for (const std::string& part : {block, std::string("xyz"), block, std::string()}) member->append(part);
    std::string bytes(200'000, '\0');
    bytes.resize(open_member(member)->read_fully(bytes.data(), bytes.size()));
    EXPECT_TRUE(bytes == std::string(block).append("xyz").append(block)) << expected;
    fingerprints.insert(member->fingerprint());
  }
  EXPECT_EQ(fingerprints.size(), 1);
}

TEST(FileStore, GivesBackEveryPathAndMember) {
  const auto in = [](const std::string& path) { return std::make_shared<Folder>(Folder{nullptr, "", path}); };
  const auto member = std::make_shared<Member>(0);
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
