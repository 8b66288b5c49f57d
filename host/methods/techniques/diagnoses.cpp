// A node branches on the unexplained test that fewest groups cover. Each branch takes one of those groups and bars
// the ones before it. The search dives along the best branches, and then takes up the one that it least regrets.
#include "host/methods/techniques/diagnoses.hpp"

#include <numeric>
#include <optional>
#include <queue>
#include <set>
#include <tuple>

#include "kernels/bit_matrix.hpp"
#include "kernels/buffer.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {
namespace {

struct Branch {
  double regret;  // a guess at how much less the logarithm of the weight will be, summed from the root
  std::uint32_t group;
  std::uint32_t first_suspect;  // settles equal regrets, since groups come in no fixed order

  bool operator<(const Branch& other) const {
    return std::tie(regret, first_suspect) < std::tie(other.regret, other.first_suspect);
  }
};

constexpr std::size_t none = SIZE_MAX;

// All nodes keep their branches in one list. A node's are in order only as far as the search has looked at them.
struct Node {
  std::size_t parent;
  std::size_t taken;  // the parent's branch that led here
  std::size_t test;   // the place, among the rarest tests, of the one that it branches on
  std::size_t first_branch;
  std::size_t sorted_end = first_branch;
  std::size_t end_branch = first_branch;
};

struct Choice {
  double regret;
  std::size_t node;
  std::size_t branch;

  auto operator<=>(const Choice&) const = default;
};

class Searcher {
 public:
  Searcher(const DiagnosisSearch& search, const std::function<void(std::span<const std::uint32_t>)>& visit)
      : search_(search),
        visit_(visit),
        to_explain_(search.patterns.width()),
        barred_(search.groups.buckets(), none),
        firsts_(search.groups.buckets(), UINT32_MAX),
        coverers_(search.scores.columns.failing) {
    for (std::uint32_t group = 0; group < search.groups.buckets(); ++group)
      std::ranges::transform(to_explain_, search.patterns[group], to_explain_.begin(), std::bit_or{});
    for (const SuspectRange& range : search.groups.ranges())
      firsts_[range.bucket] = std::min(firsts_[range.bucket], range.begin);
    std::vector<std::uint32_t> coverer_counts(coverers_.size());
    for (std::uint32_t group = 0; group < search.groups.buckets(); ++group) {
      prior_costs_.push_back(-elementary::log(search.prior_odds * search.groups.count(group)));
      passing_.push_back(search.scores.spectra[search.scores.groups[group].spectrum].ep);
      if (is_subset(to_explain_, search.patterns[group])) {
        visit({&group, 1});
      } else {
        partial_groups_.push_back(group);
        for_each_bit(search.patterns[group], [&](std::uint32_t test) { ++coverer_counts[test]; });
      }
    }
    rarest_tests_ = list_bits(to_explain_);
    std::ranges::stable_sort(rarest_tests_, {}, [&](std::uint32_t test) { return coverer_counts[test]; });
  }

  bool run() {
    walk_to(none);
    dive(none, none);
    while (!open_.empty()) {
      if (found_ >= DiagnosisSearch::most_diagnoses || weighed_ >= DiagnosisSearch::most_groups_weighed) return false;
      const Choice choice = open_.top();
      open_.pop();
      walk_to(choice.node);
      if (const auto branch = take_branch(choice.node, choice.branch)) dive(choice.node, *branch);
    }
    return true;
  }

 private:
  // The groups that cover this test, but for those that cover every failing test.
  const std::vector<std::uint32_t>& coverers(std::uint32_t test) {
    std::vector<std::uint32_t>& groups = coverers_[test];
    if (!groups.empty()) return groups;
    for (const std::uint32_t group : partial_groups_) {
      if (!has_test(search_.patterns[group], test)) continue;
      groups.push_back(group);
      while (times_logs_.size() <= std::size_t{passing_[group]} + coverers_.size()) {
        const auto next = static_cast<double>(times_logs_.size());
        times_logs_.push_back(next * elementary::log(next));
      }
    }
    return groups;
  }

  // Sets the members to those on the way to this node.
  void walk_to(std::size_t node) {
    members_.clear();
    for (; node != none && nodes_[node].parent != none; node = nodes_[node].parent)
      members_.push_back(branches_[nodes_[node].taken].group);
    std::ranges::reverse(members_);
    count_cover();
  }

  void count_cover() {
    left_ = to_explain_;
    twice_.assign(left_.size(), 0);
    for (const std::uint32_t member : members_) cover(member);
  }

  void cover(std::uint32_t member) {
    for (std::size_t word = 0; const std::uint64_t tests : search_.patterns[member]) {
      twice_[word] |= tests & ~left_[word];
      left_[word++] &= ~tests;
    }
  }

  // Returns whether the group covers every test that some member alone explains.
  bool displaces_a_member(std::uint32_t group) {
    weighed_ += members_.size();
    bool displaces = false;
    for (const std::uint32_t member : members_) {
      std::uint64_t kept = 0;
      for (std::size_t word = 0; word < left_.size(); ++word)
        kept |= search_.patterns[member][word] & ~twice_[word] & ~search_.patterns[group][word];
      displaces |= kept == 0;
    }
    return displaces;
  }

  // Most nodes never get past their first few branches, which are picked one by one.
  const Branch& branch_in_order(Node& node, std::size_t branch) {
    constexpr std::size_t most_picked = 12;
    if (branch == node.sorted_end) {
      const auto rest = std::span(branches_).first(node.end_branch).subspan(branch);
      if (branch - node.first_branch < most_picked) {
        double least = HUGE_VAL;
        for (const Branch& each : rest) least = std::min(least, each.regret);
        // One word orders the branches without a jump: those of least regret first, then by suspect, with the index
        // last.
        std::uint64_t earliest = UINT64_MAX;
        for (std::uint64_t index = 0; const Branch& each : rest)
          earliest = std::min(
              earliest, std::uint64_t{each.regret > least} << 63 | std::uint64_t{each.first_suspect} << 32 | index++);
        std::swap(rest[0], rest[earliest & UINT32_MAX]);
        ++node.sorted_end;
      } else {
        std::sort(rest.begin(), rest.end());
        node.sorted_end = node.end_branch;
      }
    }
    return branches_[branch];
  }

  // The first branch from `first` on that keeps the set minimal. The next is left for later. The members must be the
  // node's.
  std::optional<std::size_t> take_branch(std::size_t number, std::size_t first) {
    Node& node = nodes_[number];
    for (std::size_t branch = first; branch < node.end_branch; ++branch) {
      if (displaces_a_member(branch_in_order(node, branch).group)) continue;
      if (branch + 1 < node.end_branch) open_.push({branch_in_order(node, branch + 1).regret, number, branch + 1});
      return branch;
    }
    return std::nullopt;
  }

  // Branches on the rarest test that the members leave unexplained. There must be one.
  const Node& add_node(std::size_t parent, std::size_t taken) {
    std::size_t test = parent == none ? 0 : nodes_[parent].test;
    while (!has_test(left_, rarest_tests_[test])) ++test;
    const std::size_t number = nodes_.size();
    Node& node = nodes_.emplace_back(Node{parent, taken, test, branches_.size()});
    for (const Node* step = &node; step->parent != none; step = &nodes_[step->parent]) {
      for (std::size_t earlier = nodes_[step->parent].first_branch; earlier < step->taken; ++earlier)
        barred_[branches_[earlier].group] = number;
    }
    const std::vector<std::uint32_t>& groups = coverers(rarest_tests_[test]);
    weighed_ += groups.size();
    gains_.resize(groups.size());
    simd::count_common_with(left_, search_.patterns[0].data(), groups, gains_.data());

    // A group costs what it takes from the logarithm of the weight, if it alone explains the tests that it adds.
    grow(branches_, node.first_branch + groups.size(), node.first_branch);
    Branch* const own = branches_.data() + node.first_branch;
    std::size_t count = 0;
    double price = HUGE_VAL;
    for (std::size_t index = 0; index < groups.size(); ++index) {
      const std::uint32_t group = groups[index];
      if (barred_[group] == number) continue;
      const std::uint32_t gain = gains_[count] = gains_[index];
      const std::uint32_t passing = passing_[group];
      const double cost = prior_costs_[group] + times_logs_[gain + passing] - times_logs_[gain] - times_logs_[passing];
      own[count++] = {cost, group, firsts_[group]};
      price = std::min(price, cost / gain);
    }
    const double so_far = parent == none ? 0 : branches_[taken].regret;
    for (std::size_t index = 0; index < count; ++index) own[index].regret += so_far - price * gains_[index];
    branches_.resize(node.end_branch += count);
    return node;
  }

  // The members must be the parent's.
  void dive(std::size_t parent, std::size_t taken) {
    for (;;) {
      if (parent != none) cover(members_.emplace_back(branches_[taken].group));
      if (std::ranges::none_of(left_, std::identity{})) return report();
      const Node& node = add_node(parent, taken);
      const auto branch = take_branch(nodes_.size() - 1, node.first_branch);
      if (!branch) {
        // Until there is a diagnosis, a dead end is passed by taking a group too many.
        if (partial_groups_.size() < firsts_.size() || found_ > 0 || node.first_branch == node.end_branch) return;
        took_too_many_ = true;
      }
      parent = nodes_.size() - 1;
      taken = branch.value_or(node.first_branch);
    }
  }

  // Unless a group too many was taken, every set is minimal and is reached once.
  void report() {
    for (std::size_t index = 0; took_too_many_ && index < members_.size(); ++index) {
      if (!is_subset(search_.patterns[members_[index]], twice_)) continue;
      members_.erase(members_.begin() + static_cast<std::ptrdiff_t>(index--));
      count_cover();
    }
    std::ranges::sort(members_, {}, [&](std::uint32_t group) { return firsts_[group]; });
    if (took_too_many_ && !reported_.insert(members_).second) return;
    ++found_;
    visit_(members_);
  }

  const DiagnosisSearch& search_;
  const std::function<void(std::span<const std::uint32_t>)>& visit_;
  std::vector<std::uint64_t> to_explain_;
  // These four are by group.
  std::vector<std::size_t> barred_;  // the latest node that barred it
  std::vector<std::uint32_t> firsts_;
  std::vector<std::uint32_t> passing_;
  std::vector<double> prior_costs_;
  std::vector<std::uint32_t> partial_groups_;         // those that are no diagnosis alone
  std::vector<std::vector<std::uint32_t>> coverers_;  // by failing test, once a node has needed them
  std::vector<std::uint32_t> rarest_tests_;           // those with the fewest coverers first
  std::vector<double> times_logs_{0};                 // n log n, as far as any listed coverer may need

  std::vector<Node> nodes_;
  Buffer<Branch> branches_;
  std::priority_queue<Choice, std::vector<Choice>, std::greater<>> open_;
  std::size_t found_ = 0;
  std::size_t weighed_ = 0;
  bool took_too_many_ = false;
  std::set<std::vector<std::uint32_t>> reported_;  // kept only if so

  std::vector<std::uint32_t> members_;  // in the order in which they were taken
  std::vector<std::uint64_t> left_;     // the tests that no member covers
  std::vector<std::uint64_t> twice_;    // and those that several do
  Buffer<std::uint32_t> gains_;
};

}  // namespace

bool DiagnosisSearch::run(const std::function<void(std::span<const std::uint32_t>)>& visit) const {
  return Searcher(*this, visit).run();
}

}  // namespace doric
