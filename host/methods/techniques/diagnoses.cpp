// A node branches on the unexplained test that fewest groups cover. Each branch takes one of those groups and bars
// the ones before it. The search dives along the best branches, and then takes up the one that it least regrets.
#include "host/methods/techniques/diagnoses.hpp"

#include <deque>
#include <numeric>
#include <optional>
#include <queue>
#include <set>

#include "kernels/bit_matrix.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {
namespace {

struct Branch {
  double regret;  // a guess at how much less the logarithm of the weight will be, summed from the root
  std::uint32_t group;
};

struct Node {
  const Node* parent;
  std::size_t taken;  // which of the parent's branches led here
  std::vector<Branch> branches;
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
        coverers_(search.scores.columns.failing),
        to_explain_(search.patterns.width()),
        barred_(search.groups.buckets()) {
    for (std::uint32_t group = 0; group < search.groups.buckets(); ++group)
      std::ranges::transform(to_explain_, search.patterns[group], to_explain_.begin(), std::bit_or{});
    for (std::uint32_t group = 0; group < search.groups.buckets(); ++group) {
      prior_costs_.push_back(-elementary::log(search.prior_odds * search.groups.count(group)));
      if (is_subset(to_explain_, search.patterns[group])) {
        visit({&group, 1});
        has_single_ = true;
      } else {
        for_each_bit(search.patterns[group], [&](std::uint32_t test) { coverers_[test].push_back(group); });
      }
    }
    // Groups come in no fixed order, and the result must not depend on it.
    for (auto& groups : coverers_)
      std::ranges::sort(groups, {}, [&](std::uint32_t group) { return first_suspect(group); });
  }

  bool run() {
    dive(nullptr, 0);
    while (!open_.empty()) {
      if (found_.size() >= DiagnosisSearch::most_diagnoses || weighed_ >= DiagnosisSearch::most_groups_weighed)
        return false;
      const Choice choice = open_.top();
      open_.pop();
      if (const auto branch = take_branch(choice.node, choice.branch)) dive(&nodes_[choice.node], *branch);
    }
    return true;
  }

 private:
  std::uint32_t first_suspect(std::uint32_t group) {
    if (firsts_.empty()) {
      firsts_.assign(search_.groups.buckets(), UINT32_MAX);
      for (const SuspectRange& range : search_.groups.ranges())
        firsts_[range.bucket] = std::min(firsts_[range.bucket], range.begin);
    }
    return firsts_[group];
  }

  double times_log(std::size_t count) {
    while (times_logs_.size() <= count) {
      const auto next = static_cast<double>(times_logs_.size());
      times_logs_.push_back(next == 0 ? 0 : next * elementary::log(next));
    }
    return times_logs_[count];
  }

  // Sets the members to those on the way to this node.
  void walk_to(const Node& node) {
    members_.clear();
    for (const Node* step = &node; step->parent != nullptr; step = step->parent)
      members_.push_back(step->parent->branches[step->taken].group);
    count_cover();
  }

  void count_cover() {
    left_ = to_explain_;
    twice_.assign(left_.size(), 0);
    for (const std::uint32_t member : members_) {
      for (std::size_t word = 0; word < left_.size(); ++word) {
        twice_[word] |= search_.patterns[member][word] & ~left_[word];
        left_[word] &= ~search_.patterns[member][word];
      }
    }
  }

  // Whether the group covers every test that some member alone explains.
  bool displaces_a_member(std::uint32_t group) {
    weighed_ += members_.size();
    return std::ranges::any_of(members_, [&](std::uint32_t member) {
      for (std::size_t word = 0; word < left_.size(); ++word) {
        if ((search_.patterns[member][word] & ~twice_[word] & ~search_.patterns[group][word]) != 0) return false;
      }
      return true;
    });
  }

  // The first branch from `first` on that keeps the set minimal. The next is left for later.
  std::optional<std::size_t> take_branch(std::size_t node, std::size_t first) {
    walk_to(nodes_[node]);
    const std::vector<Branch>& branches = nodes_[node].branches;
    for (std::size_t branch = first; branch < branches.size(); ++branch) {
      if (displaces_a_member(branches[branch].group)) continue;
      if (branch + 1 < branches.size()) open_.push({branches[branch + 1].regret, node, branch + 1});
      return branch;
    }
    return std::nullopt;
  }

  void find_branches(Node& node) {
    const std::vector<std::uint32_t>* fewest = nullptr;
    for_each_bit(left_, [&](std::uint32_t test) {
      if (fewest == nullptr || coverers_[test].size() < fewest->size()) fewest = &coverers_[test];
    });
    for (const Node* step = &node; step->parent != nullptr; step = step->parent) {
      for (const Branch& earlier : std::span(step->parent->branches).first(step->taken))
        barred_[earlier.group] = nodes_.size();
    }
    weighed_ += fewest->size();
    // A group costs what it takes from the logarithm of the weight, if it alone explains the tests that it adds.
    std::vector<double> gains;
    double price = HUGE_VAL;
    for (const std::uint32_t group : *fewest) {
      if (barred_[group] == nodes_.size()) continue;
      const std::uint32_t gain = simd::count_common(search_.patterns[group], left_);
      const std::uint32_t passing = search_.scores.spectra[search_.scores.groups[group].spectrum].ep;
      const double cost = prior_costs_[group] + times_log(gain + passing) - times_log(gain) - times_log(passing);
      node.branches.push_back({cost, group});
      price = std::min(price, cost / gains.emplace_back(gain));
    }
    const double so_far = node.parent == nullptr ? 0 : node.parent->branches[node.taken].regret;
    for (std::size_t index = 0; index < gains.size(); ++index)
      node.branches[index].regret += so_far - price * gains[index];
    std::ranges::stable_sort(node.branches, {}, &Branch::regret);
  }

  void dive(const Node* parent, std::size_t taken) {
    for (;;) {
      Node& node = nodes_.emplace_back(Node{parent, taken, {}});
      walk_to(node);
      if (simd::count_common(left_, left_) == 0) return report();
      find_branches(node);
      const auto branch = take_branch(nodes_.size() - 1, 0);
      // Until there is a diagnosis, a dead end is passed by taking a group too many.
      if (!branch && (has_single_ || !found_.empty() || node.branches.empty())) return;
      parent = &node;
      taken = branch.value_or(0);
    }
  }

  void report() {
    for (std::size_t index = members_.size(); index-- > 0;) {
      if (!is_subset(search_.patterns[members_[index]], twice_)) continue;
      members_.erase(members_.begin() + static_cast<std::ptrdiff_t>(index));
      count_cover();
    }
    std::ranges::sort(members_, {}, [&](std::uint32_t group) { return first_suspect(group); });
    if (found_.insert(members_).second) visit_(members_);
  }

  const DiagnosisSearch& search_;
  const std::function<void(std::span<const std::uint32_t>)>& visit_;
  std::vector<std::vector<std::uint32_t>> coverers_;  // by failing test, but for groups that cover them all
  std::vector<std::uint64_t> to_explain_;
  std::vector<std::size_t> barred_;  // by group: the number of nodes when it was last barred
  std::vector<double> prior_costs_;
  std::vector<double> times_logs_;
  std::vector<std::uint32_t> firsts_;
  bool has_single_ = false;
  std::deque<Node> nodes_;
  std::priority_queue<Choice, std::vector<Choice>, std::greater<>> open_;
  std::set<std::vector<std::uint32_t>> found_;
  std::size_t weighed_ = 0;
  std::vector<std::uint32_t> members_;
  std::vector<std::uint64_t> left_;   // the tests that no member covers
  std::vector<std::uint64_t> twice_;  // and those that several do
};

}  // namespace

bool DiagnosisSearch::run(const std::function<void(std::span<const std::uint32_t>)>& visit) const {
  return Searcher(*this, visit).run();
}

}  // namespace doric
