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
    version.note(Concern::one_sided_tests, "an example");
    const Suspects suspects = find_suspects(version);
    const pack::Record record = pack::encode(version, suspects);
    EXPECT_EQ(pack::decode_cold(record.cold), version);
    const Suspects mapped = pack::decode_hot(record.hot);
    EXPECT_EQ(std::tie(mapped.units, mapped.faults, mapped.notes),
              std::tie(suspects.units, suspects.faults, suspects.notes));
    EXPECT_TRUE(std::ranges::equal(std::span(mapped.columns.words, mapped.columns.word_count()), suspects.storage));
  }
}

TEST(PackRecord, ColumnsThatTheKernelsCannotTakeAreRefused) {
  const std::string hot = pack::encode(minmax(), find_suspects(minmax())).hot;
  const auto with_byte = [&](std::size_t offset, char value) { return std::string(hot).replace(offset, 1, 1, value); };
  EXPECT_THROW(pack::decode_hot(with_byte(16, 0x10)), Error);  // a suspect that no failing test covers
  EXPECT_THROW(pack::decode_hot(with_byte(17, 1)), Error);     // a bit past the last test
  EXPECT_THROW(pack::decode_hot(with_byte(48, 3)), Error);     // a fault past the last suspect
  EXPECT_THROW(pack::decode_hot(hot.substr(0, 24)), Error);
}

}  // namespace
}  // namespace doric::testing
