#include <gtest/gtest.h>

#include "io/base/error.hpp"
#include "io/pack/record.hpp"
#include "tests/support/versions.hpp"

namespace doric::testing {
namespace {

TEST(PackRecord, AnyVersionReadsBackEqual) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    Version version = random_version(random, 1 + random() % 200, 1 + random() % 70, random() % 70);
    if (trial % 2 == 0) version.tests = Names::numbered("t,\"é\n", version.failed.size());
    if (trial % 3 == 0) version.failing_digit = trial % 2;
    version.faults.candidates = {0};
    version.note(WarningKind::one_sided_tests, "an example");
    const Suspects suspects = find_suspects(version);
    const pack::Record record = pack::encode(version, suspects);
    EXPECT_EQ(pack::decode_cold(record.cold), version);
    const Suspects mapped = pack::decode_hot(record.hot);
    EXPECT_EQ(std::tie(mapped.units, mapped.faults, mapped.notes),
              std::tie(suspects.units, suspects.faults, suspects.notes));
    Buffer<std::uint64_t> words;
    for (std::size_t plane = 0; plane < mapped.columns.planes(); ++plane) {
      for (std::uint32_t column = 0; column < mapped.columns.width; ++column) {
        for (auto suspect = mapped.columns.starts[column]; suspect < mapped.columns.starts[column + 1]; ++suspect)
          words.push_back(mapped.columns.word(plane, column));
      }
    }
    EXPECT_EQ(words, suspects.storage);
  }
}

// Two failing tests cover all five units, and the 65th test covers the third and fourth.
Version three_runs_of_columns() {
  Version version;
  version.units = Names::numbered("u", 5);
  version.failed.resize(65);
  version.covered = BitMatrix(65, 5);
  for (const std::size_t test : {0, 1}) {
    version.failed[test] = 1;
    version.covered.row(test)[0] = 0b11111;
  }
  version.covered.row(64)[0] = 0b01100;
  version.faults = Faults::of(1, {{4, 0}});
  return version;
}

TEST(PackRecord, NeighboursShareAColumnOnlyIfEveryTestAgrees) {
  const Version version = three_runs_of_columns();
  const std::string hot = pack::encode(version, find_suspects(version)).hot;
  const Columns columns = pack::decode_hot(hot).columns;
  EXPECT_EQ(std::vector(columns.starts, columns.starts + columns.width + 1), (std::vector<std::uint32_t>{0, 2, 4, 5}));
  EXPECT_EQ(std::vector(columns.words, columns.words + columns.word_count()),
            (std::vector<std::uint64_t>{3, 3, 3, 0, 1, 0}));
}

TEST(PackRecord, ColumnsThatTheKernelsCannotTakeAreRefused) {
  const Version version = three_runs_of_columns();
  const std::string hot = pack::encode(version, find_suspects(version)).hot;
  const auto with_byte = [&](std::size_t offset, char value) { return std::string(hot).replace(offset, 1, 1, value); };
  EXPECT_THROW(pack::decode_hot(with_byte(16, 0)), Error);  // no list of starts
  EXPECT_THROW(pack::decode_hot(with_byte(20, 1)), Error);  // the first suspect has no column
  EXPECT_THROW(pack::decode_hot(with_byte(24, 4)), Error);  // a column has no suspect
  EXPECT_THROW(pack::decode_hot(with_byte(32, 6)), Error);  // a column past the last suspect
  EXPECT_THROW(pack::decode_hot(with_byte(40, 4)), Error);  // a suspect that no failing test covers
  EXPECT_THROW(pack::decode_hot(with_byte(64, 2)), Error);  // a bit past the last test
  EXPECT_THROW(pack::decode_hot(with_byte(96, 5)), Error);  // a fault past the last suspect
  EXPECT_THROW(pack::decode_hot(hot.substr(0, 48)), Error);
  EXPECT_THROW(pack::decode_hot(with_byte(96, 3)), Error);  // a fault that is not in the fault list
  EXPECT_EQ(pack::decode_hot(with_byte(96, 3), pack::format_version, false).faults.units,
            std::vector<std::uint32_t>{3});
}

}  // namespace
}  // namespace doric::testing
