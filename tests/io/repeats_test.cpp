#include <gtest/gtest.h>

#include "io/base/strings.hpp"
#include "io/model/reshape.hpp"

namespace doric {
namespace {

TEST(RepeatedNames, AreFoundWhereverNamesDifferAndOnlyIfTheyAreEqual) {
  const std::string filler(20, 'x');
  for (const auto& [before, after] : {std::pair<std::string, std::string>("", ""), {filler, ""}, {filler, filler}}) {
    Version version;
    for (int test = 100; test < 700; ++test) version.tests.add(before + std::to_string(test).append(after));
    note_repeated_names(version);
    EXPECT_TRUE(version.notes.empty());
    const std::string repeated(version.tests[321]);
    version.tests.add(repeated);
    note_repeated_names(version);
    EXPECT_EQ(version.notes, (std::vector<InputWarning>{{WarningKind::repeated_test_names, quote(repeated)}}));
  }
}

}  // namespace
}  // namespace doric
