#include <gmock/gmock.h>

#include <set>

#include "host/methods/formula/scanner.hpp"
#include "host/metrics/plan.hpp"
#include "io/base/strings.hpp"
#include "tests/support/plain_program.hpp"

namespace doric::testing {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

// With ef = 2, nf = 3, ep = 5 and np = 7.
double value_of(const std::string& formula) {
  return run_plainly(*Plan({user_method("x=" + formula, "test")}, {.smoothing = 0}).job().program, {2, 3, 5, 7}, 0)[0];
}

TEST(Formula, FollowsTheGrammar) {
  const std::vector<std::pair<std::string, double>> cases{{"ef+nf*ep", 17},
                                                          {"np-nf-ef", 2},
                                                          {"N/F/ef", 1.7},
                                                          {"P", 12},
                                                          {"-ef^2", -4},
                                                          {"ef^nf^ef", 512},
                                                          {"ef^-1", 0.5},
                                                          {"--ef", 2},
                                                          {"ef^0", 1},
                                                          {"(ef*8)^0.75", 8},
                                                          {"(ef*ef)^1.5", 8},
                                                          {"(-ef)^nf", -8},
                                                          {"nf^5", 243},
                                                          {"1.5e1 + .5", 15.5},
                                                          {"sqrt(ef+np)", 3},
                                                          {"abs(ef-np)", 5},
                                                          {"log2(ef*4)", 3},
                                                          {"min(ep,nf)+max(ep,np)", 10},
                                                          {"if(ef<2,1,0)", 0},
                                                          {"if(ef<=2,1,0)", 1},
                                                          {"if(nf>ef,ep,np)", 5},
                                                          {"if(ef>=nf,ep,np)", 7},
                                                          {"if(F==ep,1,0)", 1},
                                                          {"ef/0", HUGE_VAL},
                                                          {"if(0/0<ef,1,2)", 2}};
  for (const auto& [formula, value] : cases) EXPECT_EQ(value_of(formula), value) << formula;
  EXPECT_NEAR(value_of("log(exp(nf))"), 3, 1e-15);
  EXPECT_TRUE(std::isnan(value_of("min(ef,0/0)")));
  EXPECT_TRUE(std::isnan(value_of("max(0/0,ef)")));
}

TEST(Formula, ErrorsPointAtTheCharacter) {
  const std::vector<std::pair<std::string, std::size_t>> cases{{"ef+", 3},   {"ef/(ef+xp)", 7}, {"ef ep", 3},
                                                               {"(ef", 3},   {"min(ef)", 6},    {"if(ef,1,2)", 5},
                                                               {"ef**2", 2}, {"1.2.3", 0},      {"ef $ 2", 3}};
  for (const auto& entry : cases) {
    EXPECT_THAT(
        [&] { value_of(entry.first); },
        ThrowsMessage<SyntaxError>(EndsWith("\n  " + entry.first + "\n  " + std::string(entry.second, ' ') + "^")));
  }
}

TEST(Formula, NestingIsLimitedButLengthIsNot) {
  EXPECT_THAT([] { value_of(std::string(5000, '(') + "1" + std::string(5000, ')')); },
              ThrowsMessage<SyntaxError>(HasSubstr("limit")));
  EXPECT_THAT([] { value_of(std::string(5000, '-') + "1"); }, ThrowsMessage<SyntaxError>(HasSubstr("limit")));
  std::string sum = "ef";
  for (int term = 0; term < 20'000; ++term) sum += "+nf";
  EXPECT_EQ(value_of(sum), 60'002);
}

TEST(Formula, SharedSubexpressionsAreComputedOnce) {
  const Plan plan({user_method("a=sqrt(ef+ep)", ""), user_method("b=np/sqrt(ep+ef)", "")}, {});
  EXPECT_EQ(std::ranges::count(plan.job().program->instructions, Op::square_root, &Instruction::op), 1);
}

TEST(Catalogue, HasEveryMethodUnderNamesThatDoNotClash) {
  ASSERT_EQ(choose_methods({}).size(), 217U);
  for (const Method& method : catalogue()) {
    EXPECT_EQ(find_method(method.name).name, method.name);
    for (const std::string_view alias : split(method.aliases, ',')) EXPECT_EQ(find_method(alias).name, method.name);
  }
  EXPECT_EQ(find_method("SokalSneath4").name, "sokal-sneath-4");
  EXPECT_EQ(find_method("CL_N").name, "cl");
}

TEST(Catalogue, SuggestsANearNameAndKeepsItsOwn) {
  EXPECT_THAT([] { find_method("ochai"); }, ThrowsMessage<Error>(HasSubstr("did you mean 'ochiai'")));
  EXPECT_THAT([] { choose_methods({}, std::vector{user_method("DStar=ef", "")}); },
              ThrowsMessage<Error>(HasSubstr("is taken")));
}

TEST(Weight, IsReadExactly) {
  for (const char* text : {"0.25", "1/4", "2.5e-1", ".25", "0.5/2"})
    EXPECT_EQ(Weight::parse(text), (Weight{1, 4})) << text;
  EXPECT_EQ(Weight::parse("0.1"), (Weight{1, 10}));
  EXPECT_EQ(Weight::parse("0"), (Weight{0, 1}));
  for (const char* text : {"", "-1", "1/0", "x", "1e-30", "1.2.3", "1/"})
    EXPECT_THROW(Weight::parse(text), Error) << text;
}

}  // namespace
}  // namespace doric::testing
