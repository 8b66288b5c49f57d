// Barinel as Abreu, Zoeteweij and van Gemund (2009) define it: Bayes' rule over minimal diagnoses.
// Passing tests enter a diagnosis's likelihood only through each member's ep, so it works on groups.
#include <cmath>
#include <numbers>

#include "host/methods/techniques/diagnoses.hpp"
#include "host/methods/techniques/technique.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {
namespace {

constexpr double prior_odds = 0.01 / 0.99;

// Maximises the likelihood of all outcomes over the healths of one diagnosis. Its logarithm is concave in theirs.
class HealthFit {
 public:
  double log_likelihood(const Scores& scores, const Patterns& patterns, std::span<const std::uint32_t> members) {
    list_cells(patterns, split_tests(scores, patterns, members));
    constexpr int most_sweeps = 200;
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
      double change = 0;
      for (Component& member : members_) change = std::max(change, improve(member));
      if (change < 1e-9) break;
    }
    double sum = 0;
    for (const Component& member : members_) sum += member.passing * elementary::log(member.health);
    for (const TestClass& cell : cells_) sum += cell.tests * elementary::log(1 - cell.passes);
    return sum;
  }

 private:
  // A cell is the failing tests that cover the same members.
  struct TestClass {
    double tests;
    double passes;  // the product of those members' healths
  };
  struct Component {
    std::uint32_t group;
    double passing;
    double health;
    std::size_t first_cell = 0;  // in cells_of_members_
    std::size_t end_cell = 0;
  };

  // Writes each cell's tests to words_, and returns the number of cells. A member that no passing test covers has
  // health 0, and explains its tests for certain.
  std::size_t split_tests(const Scores& scores, const Patterns& patterns, std::span<const std::uint32_t> groups) {
    const std::size_t width = patterns.width();
    members_.clear();
    if (words_.size() < width) words_.resize(width);
    std::fill_n(words_.begin(), width, ~std::uint64_t{0});
    for (const std::uint32_t group : groups) {
      const auto [ef, ep] = scores.spectra[scores.groups[group].spectrum];
      if (ep > 0) members_.push_back({group, static_cast<double>(ep), ep / static_cast<double>(ef + ep)});
      for (std::size_t word = 0; ep == 0 && word < width; ++word) words_[word] &= ~patterns[group][word];
    }
    std::size_t cells = 1;
    for (const Component& member : members_) {
      const std::uint64_t* const pattern = patterns[member.group].data();
      if (words_.size() < 2 * cells * width) words_.resize(4 * cells * width);
      for (std::size_t cell = cells; cell-- > 0;) {
        std::uint64_t* const old_words = &words_[cell * width];
        std::uint64_t* const new_words = &words_[cells * width];
        std::uint64_t inside = 0;
        // The first cell keeps the tests that no member covers, so it is split even if none of those is left.
        std::uint64_t outside = cell == 0 ? 1 : 0;
        for (std::size_t word = 0; word < width; ++word) {
          inside |= new_words[word] = old_words[word] & pattern[word];
          outside |= old_words[word] & ~pattern[word];
        }
        const std::uint64_t splits = (inside != 0) & (outside != 0);
        for (std::size_t word = 0; word < width; ++word) old_words[word] ^= new_words[word] & (0 - splits);
        cells += splits;
      }
    }
    return cells;
  }

  // A member covers all of a cell's tests or none, so the first test tells.
  void list_cells(const Patterns& patterns, std::size_t cell_count) {
    cells_.clear();
    first_tests_.clear();
    for (std::size_t cell = 1; cell < cell_count; ++cell) {
      const auto words = std::span(words_).subspan(cell * patterns.width(), patterns.width());
      cells_.push_back({static_cast<double>(simd::count_common(words, words)), 1});
      const auto first = std::ranges::find_if(words, std::identity{});
      first_tests_.push_back(64 * static_cast<std::size_t>(first - words.begin()) + lowest_bit(*first));
    }
    std::size_t listed = 0;
    for (Component& member : members_) {
      if (cells_of_members_.size() < listed + cells_.size()) cells_of_members_.resize(2 * (listed + cells_.size()));
      member.first_cell = listed;
      for (std::uint32_t cell = 0; cell < cells_.size(); ++cell) {
        cells_of_members_[listed] = cell;
        listed += has_test(patterns[member.group], first_tests_[cell]) ? 1 : 0;
      }
      member.end_cell = listed;
      for (std::size_t index = member.first_cell; index < listed; ++index)
        cells_[cells_of_members_[index]].passes *= member.health;
    }
  }

  // At the best health, the expected failures over passes add up to ep. One step of Newton's method on the
  // reciprocal of that sum, which is linear in 1/health where the member has its tests to itself.
  double improve(Component& member) {
    const auto own = std::span(cells_of_members_).first(member.end_cell).subspan(member.first_cell);
    double sum = 0;
    double slope = 0;
    for (const std::uint32_t index : own) {
      const TestClass& cell = cells_[index];
      const double odds = cell.passes / (1 - cell.passes);
      sum += cell.tests * odds;
      slope += cell.tests * odds * (1 + odds);
    }
    const double factor =
        std::min(1 / std::max(0.5, 1 + (sum / member.passing - 1) * sum / slope), (1 + 1 / member.health) / 2);
    member.health *= factor;
    for (const std::uint32_t index : own) cells_[index].passes *= factor;
    return std::abs(factor - 1);
  }

  std::vector<Component> members_;
  std::vector<TestClass> cells_;
  std::vector<std::uint32_t> cells_of_members_;
  std::vector<std::uint64_t> words_;      // a row of tests for each cell, and room for more
  std::vector<std::size_t> first_tests_;  // by cell
};

Wide wide_exp(double logarithm) {
  const double whole = std::floor(logarithm * std::numbers::log2e);
  return widen(elementary::exp(logarithm - whole * std::numbers::ln2), static_cast<std::int64_t>(whole));
}

class BarinelBayes final : public Technique {
 public:
  BarinelBayes(const Method& method, const TechniqueSettings& /*settings*/) : name_(method.name) {}

  void read(TechniqueInput& input, RankingSink& sink) override {
    const UnreadSuspects& groups = input.groups();
    patterns_.reset(input.scores());
    std::vector<Wide> shares(groups.buckets());
    Wide total;
    const bool whole =
        DiagnosisSearch{input.scores(), patterns_, groups, prior_odds}.run([&](std::span<const std::uint32_t> members) {
          // It stands for every choice of one suspect from each group.
          Wide weight = wide_exp(fit_.log_likelihood(input.scores(), patterns_, members));
          for (const std::uint32_t group : members) weight = weight * widen(prior_odds * groups.count(group));
          for (const std::uint32_t group : members) shares[group] = shares[group] + weight;
          total = total + weight;
        });
    if (!whole) input.remarks.push_back({name_ + ": versions on which the search reached its bound"});
    for (std::uint32_t group = 0; group < shares.size(); ++group)
      shares[group] = rounded(shares[group] / (total * widen(groups.count(group))));
    const auto size = [&](std::uint32_t group) { return std::pair(shares[group].exponent, shares[group].mantissa); };
    sink.read_rest(
        groups, OrderBy(
                    [&](std::uint32_t a, std::uint32_t b) {
                      return static_cast<int>(size(a) > size(b)) - static_cast<int>(size(a) < size(b));
                    },
                    [&](std::uint32_t group) { return ScoreValue{shares[group].mantissa, shares[group].exponent}; }));
  }

 private:
  // Rounds a value to 33 bits, since the fit is no more exact than that, and its noise must not split ties.
  static Wide rounded(Wide value) { return widen(std::round(value.mantissa * 0x1p32) * 0x1p-32, value.exponent); }

  std::string name_;
  Patterns patterns_;
  HealthFit fit_;
};

}  // namespace

extern const TechniqueKind barinel_bayes_technique{"barinel-bayes",
                                                   "",
                                                   multi_family,
                                                   "the share of the minimal diagnoses' weight",
                                                   "Abreu, Zoeteweij & van Gemund 2009",
                                                   make_technique<BarinelBayes>,
                                                   100};

}  // namespace doric
