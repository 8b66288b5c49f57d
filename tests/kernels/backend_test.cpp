#include <deque>

#include "host/plan/backend_choice.hpp"
#include "kernels/cpu/counter.hpp"
#include "tests/support/every_backend.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/plain_program.hpp"
#include "tests/support/versions.hpp"

namespace doric::testing {
namespace {

using Kernels = EveryBackend;
DORIC_ON_EVERY_BACKEND(Kernels);

void expect_plain_rho(const Version& version, const Scores& scores) {
  std::vector<std::uint32_t> expected;
  for (std::size_t test = 0; test < version.failed.size(); ++test) {
    if (version.failed[test] == 0) continue;
    expected.push_back(0);
    for (std::size_t unit = 0; unit < version.units.size(); ++unit)
      expected.back() += version.covered.get(test, unit) ? 1 : 0;
  }
  ASSERT_EQ(scores.failing_tests.size(), expected.size());
  for (std::size_t test = 0; test < expected.size(); ++test) EXPECT_EQ(scores.failing_tests[test].rho, expected[test]);
}

void expect_plain_scores(const Version& version, const Suspects& suspects, const Scores& scores, const Job& job) {
  expect_plain_rho(version, scores);
  std::map<std::array<std::uint32_t, 4>, std::uint32_t> seen;
  for (std::size_t stretch = 0; stretch < scores.stretches.size(); ++stretch) {
    const Group& group = scores.groups[scores.stretches[stretch].group];
    for (std::uint32_t suspect = scores.stretches[stretch].begin; suspect < scores.stretch_end(stretch); ++suspect) {
      const auto counts = count_spectrum(version, suspects.unit_of[suspect]);
      ASSERT_EQ(scores.spectra[group.spectrum].ef, counts[0]);
      ASSERT_EQ(scores.spectra[group.spectrum].ep, counts[2]);
      const Likelihoods plain =
          sum_likelihoods(suspects.columns, suspect, counts[0] + counts[2], scores.failing_tests.data());
      ASSERT_EQ(group.likelihoods.causal.mantissa, plain.causal.mantissa);
      ASSERT_EQ(group.likelihoods.causal.exponent, plain.causal.exponent);
      ASSERT_EQ(group.likelihoods.innocence.mantissa, plain.innocence.mantissa);
      if (!seen.emplace(counts, group.spectrum).second) continue;
      const std::vector<double> values = run_plainly(*job.program, counts, job.smoothing);
      for (std::size_t formula = 0; formula < values.size(); ++formula)
        ASSERT_EQ(scores.key(formula, group.spectrum), key_of(values[formula])) << "formula " << formula;
    }
  }
  EXPECT_EQ(scores.spectra.size(), seen.size());
}

TEST_P(Kernels, TheForcedBackEndIsTheOneThatRuns) {
  const Plan plan({find_method("ochiai")}, on_backend());
  const std::string name = make_backend(plan.job(), on_gpu(), false)->name();
  EXPECT_TRUE(on_gpu() ? name.starts_with("cuda") : name == "cpu/" + GetParam()) << name;
}

TEST_P(Kernels, TheJitRunsWhereThereIsAvx2AndNowhereElse) {
  std::mt19937 random(1);
  const Suspects suspects = find_suspects(random_version(random, 30, 3, 9));
  const Plan plan({find_method("ochiai")}, on_backend());
  for (const bool skip_jit : {false, true}) {
    Job job = plan.job();
    job.skip_jit = skip_jit;
    const std::unique_ptr<Backend> backend = make_backend(job, on_gpu(), false);
    const Task task = plan.task(suspects, {});
    backend->score({&task, 1}, [](std::size_t, const Scores&) {});
    EXPECT_EQ(backend->costs().jit_slices, GetParam().starts_with("avx") && !skip_jit ? 1U : 0U);
  }
}

TEST_P(Kernels, MatchPlainCodeAtAwkwardSizes) {
  std::mt19937 random(1);
  std::vector<Version> versions;
  for (const std::size_t units : {1, 7, 63, 64, 65, 511, 512, 513}) {
    for (const auto& [failing, passing] : {std::pair(1, 0), {3, 60}, {1, 63}, {40, 2}, {41, 2}, {64, 1}, {65, 70}})
      versions.push_back(random_version(random, units, failing, passing));
  }
  versions.push_back(random_version(random, 40, 130, 2200));
  // Tests whose sole causes are too small for a double, and too far apart for one.
  add_test(versions.emplace_back(empty_version(2300)), true, {}, 0, 1100);
  for (const std::size_t rho : {1101, 1130, 2045, 2050, 2055, 2200})
    add_test(versions.back(), true, {}, 2300 - rho, rho);
  std::vector<Suspects> suspects;
  std::vector<Task> batch;
  batch.reserve(3 * versions.size());
  for (const Version& version : versions) batch.push_back({suspects.emplace_back(find_suspects(version)).columns});
  // And again as a pack holds them.
  std::vector<Suspects> compact;
  compact.reserve(suspects.size());
  for (const Suspects& each : suspects) batch.push_back({compact.emplace_back(each.compacted()).columns});
  ASSERT_TRUE(std::ranges::any_of(batch, [](const Task& task) { return task.columns.width < task.columns.suspects; }));

  // And with the counts that a version has if it is kept in memory.
  std::deque<Counts> counts;
  for (const Suspects& each : suspects) {
    Counter(Job().base).count(each.columns, counts.emplace_back());
    batch.push_back({.columns = each.columns, .counts = &counts.back()});
  }

  const std::vector<Method> own{user_method("a=exp(ef-ep)", ""), user_method("b=(ef-ep)^(nf/2)", ""),
                                user_method("c=if(ef==ep,np^0.3,-2^nf)", "")};
  for (const double smoothing : {0.5, 0.0}) {
    const Plan plan(choose_methods({}, own), {.smoothing = smoothing, .weight = {}});
    std::size_t next = 0;
    make_backend(plan.job(), on_gpu(), false)->score(batch, [&](std::size_t index, const Scores& scores) {
      ASSERT_EQ(index, next++);
      expect_plain_scores(versions[index % versions.size()], suspects[index % versions.size()], scores, plan.job());
    });
    EXPECT_EQ(next, batch.size());
  }
}

std::string random_formula(std::mt19937& random, int depth) {
  constexpr std::array leaves{"ef", "nf", "ep", "np", "F", "N", "0", "2", "0.3"};
  constexpr std::array shapes{"(A+B)",    "(A-B)",    "(A*B)",       "(A/B)",         "(A*A)",       "(A^B)",
                              "(-A)",     "sqrt(A)",  "abs(A)",      "log(A)",        "log2(A)",     "exp(A)",
                              "min(A,B)", "max(B,A)", "if(A<B,A,2)", "if(A<=B,ep,B)", "if(A==B,B,A)"};
  if (depth == 0) return leaves[random() % leaves.size()];
  const std::string a = random_formula(random, depth - 1);
  const std::string b = random_formula(random, static_cast<int>(random() % depth));
  std::string text;
  for (const char c : std::string_view(shapes[random() % shapes.size()]))
    text += c == 'A' ? a : c == 'B' ? b : std::string(1, c);
  return text;
}

TEST_P(Kernels, MatchPlainCodeOnRandomFormulasInOneSliceAndInSeveral) {
  std::mt19937 random(2);
  const Version version = random_version(random, 30, 4, 9);
  const Suspects suspects = find_suspects(version);
  for (const int count : {150, 1500}) {
    std::vector<Method> own;
    own.reserve(count);
    for (int index = 0; index < count; ++index)
      own.push_back(user_method("own" + std::to_string(index) + "=" + random_formula(random, index % 4), ""));
    const Plan plan(own, {.smoothing = 0, .weight = {}});
    int scored = 0;
    make_backend(plan.job(), on_gpu(), false)
        ->score(std::array{plan.task(suspects, {})}, [&](std::size_t, const Scores& scores) {
          expect_plain_scores(version, suspects, scores, plan.job());
          ++scored;
        });
    EXPECT_EQ(scored, 1);
  }
}

TEST_P(Kernels, CountColumnsOfAllOnesWithoutOverflow) {
  Version version = empty_version(9);
  for (int test = 0; test < 5000; ++test) add_test(version, test < 300, {}, 0, 9);
  const RankedUnit top = rank(version, "ochiai")[0];
  EXPECT_EQ(top.ef, 300U);
  EXPECT_EQ(top.ep, 4700U);
  EXPECT_EQ(top.tied, 9U);
}

// The standing by its definition, from the key of each unit.
Standing plain_standing(std::span<const Key> keys, std::span<const std::uint32_t> marked, std::uint32_t own,
                        const Job& job) {
  std::array<std::uint64_t, 3> counts{};
  for (std::uint32_t unit = 0; unit < keys.size(); ++unit) {
    const bool is_above = keys[unit] > keys[own];
    const bool is_tied = keys[unit] == keys[own];
    if (std::ranges::count(marked, unit) > 0) {
      counts[2] += (job.stands_each ? is_above : is_tied) ? 1 : 0;
    } else if (is_above || (is_tied && (!job.in_column_order || unit < own))) {
      ++counts[is_above ? 0 : 1];
    }
  }
  return {counts[0], counts[1], counts[2]};
}

TEST_P(Kernels, StandingsOfSuspectsAndOfCoarserUnitsFollowTheirDefinition) {
  std::mt19937 random(5);
  const Plan plan({find_method("ochiai"), user_method("a=ef", ""), user_method("b=sqrt(ef-ep)", "")}, {});
  for (int round = 0; round < 16; ++round) {
    Job job = plan.job();
    job.in_column_order = (round & 1) != 0;
    job.stands_each = (round & 2) != 0;
    const Version version = random_version(random, 90, 3, 4);
    const Suspects suspects = find_suspects(version);
    const std::uint32_t count = suspects.columns.suspects;
    const std::uint32_t units = (round & 4) != 0 ? 13 : count;
    std::vector<UnitPart> parts(count);
    for (std::uint32_t suspect = 0; suspect < count; ++suspect) parts[suspect] = {suspect % units, suspect};
    std::ranges::stable_sort(parts, {}, &UnitPart::unit);
    const std::vector<std::uint32_t> marked{1, 2, 7, 12};
    Counts counts;
    Counter(job.base).count(suspects.columns, counts);
    const Task task{suspects.columns, marked, 0, round < 8 ? nullptr : &counts,
                    std::span(parts).first(units == count ? 0 : count)};
    make_backend(job, on_gpu(), true)->score(std::vector(2, task), [&](std::size_t, const Scores& scores) {
      ASSERT_EQ(scores.standings.size(), 3 * (job.stands_each ? marked.size() : 1));
      for (std::size_t index = 0; index < scores.standings.size(); ++index) {
        std::vector<Key> keys(units, nan_key);
        for (const auto [unit, suspect] : parts) {
          const auto values =
              run_plainly(*job.program, count_spectrum(version, suspects.unit_of[suspect]), job.smoothing);
          keys[unit] = std::max(keys[unit], key_of(values[index % 3]));
        }
        const std::uint32_t own = job.stands_each
                                      ? marked[index / 3]
                                      : std::ranges::max(marked, {}, [&](std::uint32_t unit) { return keys[unit]; });
        EXPECT_EQ(scores.standings[index].word(), plain_standing(keys, marked, own, job).word())
            << round << ", " << index;
      }
    });
  }
}

TEST_P(Kernels, LaunchesDoNotGrowWithTheBatch) {
  const Plan plan(choose_methods({}), {});
  const Suspects suspects = find_suspects(minmax());
  const auto backend = make_backend(plan.job(), on_gpu(), true);
  const auto score = [&](std::size_t versions) {
    backend->score(std::vector(versions, plan.task(suspects, suspects.faults.units)),
                   [](std::size_t, const Scores&) {});
  };
  score(1);
  const BackendCosts few = backend->costs();
  score(300);
  EXPECT_EQ(backend->costs().launches * few.batches, few.launches * backend->costs().batches);
  EXPECT_EQ(few.launches > 0, on_gpu());
}

TEST(Slices, HoldOnlyTheValuesOfOneFormulaAtATime) {
  // The first formula makes every term that the others need, long before they do.
  std::string all = "all=0";
  std::vector<Method> methods(1);
  for (int term = 1; term < 64; ++term) {
    all += "+ef/" + std::to_string(2 * term + 1);
    methods.push_back(user_method("own" + std::to_string(term) + "=ep+ef/" + std::to_string(2 * term + 1), ""));
  }
  methods[0] = user_method(all, "");
  const std::vector<Program> slices = slice_program(*Plan(methods, {}).job().program, 16, 8);
  EXPECT_EQ(std::ranges::count(slices, 16U, &Program::formulas), 3);
}

TEST_P(Kernels, AFormulaWithMoreLiveValuesThanABlockHoldsIsStillScored) {
  // Each term is needed again at the end. The last formula goes to the CPU, the first to narrow blocks.
  for (const int terms : {60, 400}) {
    std::string sum = "0";
    for (int term = 1; term <= terms; ++term) sum += "+(ef+" + std::to_string(term) + ")";
    const Plan plan({user_method("wide=" + sum + "+(ep" + sum.substr(1) + ")", "")}, {});
    ASSERT_GT(plan.job().program->registers, terms);
    const std::vector<RankedUnit> ranking = rank_units(minmax(), Plan(plan.methods(), on_backend()));
    EXPECT_EQ(ranking[0].score.to_double(), 2 * (3.5 * terms + terms * (terms + 1) / 2.0) + 0.5);
  }
}

TEST_P(Kernels, MoreFaultySuspectsThanAStandingCountsAreMeasuredAllTheSame) {
  Version version = empty_version(70'000);
  add_test(version, true, {}, 0, 70'000);
  add_test(version, false, {}, 2, 69'998);
  version.faults.count = 1;
  for (std::uint32_t unit = 3; unit < 70'000; ++unit) version.faults.units.push_back(unit);
  EXPECT_NEAR(efforts({version}, {find_method("ochiai")}, {.ties = Ties::expected, .weight = {}})[0], 2 + 1.0 / 69'998,
              1e-9);
}

}  // namespace
}  // namespace doric::testing
