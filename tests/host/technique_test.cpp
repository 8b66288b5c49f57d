// What must hold of every technique. One that is added to the registry is checked here with no further line.
#include <gmock/gmock.h>

#include <numeric>
#include <set>

#include "host/eval/score_batches.hpp"
#include "host/rank/ranking.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/versions.hpp"

namespace doric::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;
using TieList = std::vector<std::vector<std::uint32_t>>;

std::vector<std::string> technique_names() {
  std::vector<std::string> names{"ochiai", "constant", "flitsr:constant", "flitsr-star:wong-2"};
  for (const Method& method : catalogue()) {
    if (!method.is_formula()) names.push_back(method.name);
  }
  return names;
}

std::vector<RankedUnit> rank(const Version& version, const std::string& method) {
  return rank_units(version, Plan({find_method(method)}, {}));
}

std::vector<double> efforts(const std::vector<Version>& versions, const std::string& method, const Settings& settings) {
  const Workload workload{std::vector<std::uint64_t>(versions.size(), 1), [](std::size_t) { return "a/1"; },
                          [&](std::size_t index) { return find_suspects(versions[index]); },
                          [&](std::size_t index) { return versions[index]; }};
  std::vector<double> all;
  score_batches(workload, Plan({find_method(method)}, settings), [&](const ResultBatch& batch) -> Delivery {
    return [&] { all.insert(all.end(), batch.efforts.begin(), batch.efforts.end()); };
  });
  return all;
}

bool is_faulty(const Version& version, std::uint32_t unit) {
  return std::ranges::count(version.faults.units, unit) > 0;
}

TieList ties_of(const std::vector<RankedUnit>& ranking) {
  TieList ties;
  for (std::size_t first = 0; first < ranking.size(); first += ranking[first].tied)
    std::ranges::transform(std::span(ranking).subspan(first, ranking[first].tied),
                           std::back_inserter(ties.emplace_back()), &RankedUnit::unit);
  return ties;
}

// cl-u's order depends on what is found, so it is walked here in exact fractions.
TieList updated_ties(const Version& version, const Settings& settings) {
  TieList ties;
  std::vector<std::uint32_t> cleared;
  std::set<std::uint32_t> read;
  for (ExactScores scores;;) {
    const bool updating = cleared.size() < settings.update_bound;
    scores = exact_causal(version, {}, cleared);
    std::erase_if(scores, [&](const auto& entry) { return read.contains(entry.first); });
    if (scores.empty()) return ties;
    std::vector<std::uint32_t>& tie = ties.emplace_back(exact_order(scores));
    std::erase_if(tie, [&, top = scores.at(tie[0])](std::uint32_t unit) { return scores.at(unit) != top; });
    const auto is_fault = [&](std::uint32_t unit) { return is_faulty(version, unit); };
    if (updating && (settings.ties == Ties::first || std::ranges::none_of(tie, is_fault))) tie.resize(1);
    read.insert(tie.begin(), tie.end());
    if (updating) std::ranges::remove_copy_if(tie, std::back_inserter(cleared), is_fault);
  }
}

// Reads one order unit by unit, as the definition says.
double effort_of_order(const Version& version, const TieList& ties, const Target& target) {
  std::map<std::uint32_t, std::vector<double>> costs;
  double clean = 0;
  for (const auto& tie : ties) {
    for (const std::uint32_t unit : tie) {
      clean += is_faulty(version, unit) ? 0 : 1;
      for (const Faults::UnitOfFault& member : version.faults.members) {
        if (member.unit == unit) costs[member.fault].push_back(clean);
      }
    }
  }
  std::vector<double> found;
  for (const auto& [fault, own] : costs) {
    const std::array needed{std::size_t{1}, std::max<std::size_t>(own.size() / 2, 1), own.size()};
    found.push_back(own[needed[static_cast<std::size_t>(target.needs)] - 1]);
  }
  std::ranges::sort(found);
  const std::size_t count = found.size();
  const std::array by_target{found[std::min<std::size_t>(target.nth, count) - 1], found.back(),
                             std::accumulate(found.begin(), found.end(), 0.0) / static_cast<double>(count),
                             (found[(count - 1) / 2] + found[count / 2]) / 2};
  return by_target[static_cast<std::size_t>(target.to)];
}

double effort_of_ties(const Version& version, TieList ties, const Settings& settings) {
  for (auto& tie : ties) {
    if (settings.ties == Ties::best || settings.ties == Ties::worst)
      std::ranges::stable_partition(
          tie, [&](std::uint32_t unit) { return is_faulty(version, unit) == (settings.ties == Ties::best); });
  }
  double sum = 0;
  double orders = 0;
  do {
    sum += effort_of_order(version, ties, settings.target);
    ++orders;
  } while (settings.ties == Ties::expected &&
           std::ranges::any_of(ties, [](auto& tie) { return std::ranges::next_permutation(tie).found; }));
  return sum / orders;
}

// Faults have several units, and may share them.
Version tangled_version(std::mt19937& random, std::size_t units) {
  Version version = random_version(random, units, 1 + random() % 4, random() % 3);
  std::vector<Faults::UnitOfFault> members{{version.faults.units.back(), 0}};
  for (std::size_t count = random() % 7; count > 0; --count)
    members.push_back({static_cast<std::uint32_t>(random() % units), static_cast<std::uint32_t>(random() % 4)});
  version.faults = Faults::of(4, members);
  return version;
}

class EveryTechnique : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Of, EveryTechnique, ::testing::ValuesIn(technique_names()), [](const auto& named) {
  std::string label = named.param;
  std::ranges::replace_if(label, [](char c) { return c == '-' || c == ':'; }, '_');
  return label;
});

TEST_P(EveryTechnique, RanksEachSuspectOnceAndSeesNoFaults) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 12; ++trial) {
    Version version = random_version(random, 1 + random() % 40, 1 + random() % (trial == 0 ? 70 : 6), random() % 5);
    const std::vector<RankedUnit> ranking = rank(version, GetParam());
    version.faults = {};
    EXPECT_TRUE(std::ranges::equal(ranking, rank(version, GetParam()), {}, &RankedUnit::unit, &RankedUnit::unit));
    EXPECT_TRUE(std::ranges::is_permutation(ranking, find_suspects(version).unit_of, {}, &RankedUnit::unit));
  }
}

TEST_P(EveryTechnique, TiesUnitsThatTheSameTestsCover) {
  const std::vector<RankedUnit> ranking =
      rank(from_rows({"1101 1", "0010 1", "0010 0", "0010 0", "0010 0", "0010 0", "1000 0"}), GetParam());
  const auto twin = std::ranges::find(ranking, 1, &RankedUnit::unit);
  EXPECT_GE(twin->tied, 2U);
}

TEST_P(EveryTechnique, EffortIsThatOfReadingItsRanking) {
  std::mt19937 random(2);
  for (const Ties ties : {Ties::first, Ties::best, Ties::worst, Ties::expected}) {
    std::vector<Version> versions(12);
    std::ranges::generate(versions, [&] { return tangled_version(random, ties == Ties::expected ? 6 : 14); });
    Settings settings{.ties = ties, .update_bound = 4};
    std::vector<TieList> orders(versions.size());
    std::ranges::transform(versions, orders.begin(), [&](const Version& version) {
      return GetParam() == "cl-u" ? updated_ties(version, settings) : ties_of(rank(version, GetParam()));
    });
    for (const std::string_view to : {"first", "2", "last", "average", "median"}) {
      for (const std::string_view needs : needs_names) {
        settings.target = Target::parse(to, needs);
        std::vector<double> expected;
        expected.reserve(versions.size());
        for (const Version& version : versions)
          expected.push_back(effort_of_ties(version, orders[expected.size()], settings));
        EXPECT_THAT(efforts(versions, GetParam(), settings), Pointwise(DoubleNear(1e-7), expected))
            << tie_names[static_cast<std::size_t>(ties)] << " " << to << " " << needs;
      }
    }
  }
}

TEST(Updated, GoesOnPastAFaultWhoseTestFarOutweighsTheOthers) {
  Version version = empty_version(3001);
  add_test(version, true, {0});
  add_test(version, true, {}, 1, 1600);
  add_test(version, true, {}, 1601, 1400);
  version.faults = Faults::of(2, {{0, 0}, {1603, 1}});
  EXPECT_THAT(efforts({version}, "cl-u", {.target = Target::parse("last", "one")}), ::testing::ElementsAre(2));
}

}  // namespace
}  // namespace doric::testing
