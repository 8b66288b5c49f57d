#include "host/score/ranking.hpp"

#include <algorithm>

#include "host/likelihood/walk.hpp"
#include "host/score/backend_choice.hpp"

namespace doric {
namespace {

class Ranker {
 public:
  Ranker(const Suspects& suspects, const Plan& plan, const Scores& scores)
      : suspects_(suspects),
        plan_(plan),
        scores_(scores),
        kind_(plan.methods()[0].kind),
        faulty_(suspects.faulty(plan.settings().with_candidates)),
        order_(plan.settings().weight),
        walk_(order_) {}

  std::vector<RankedUnit> rank() {
    walk_.reset(scores_);
    if (kind_ == MethodKind::updated) read_with_updates();
    read_the_rest();
    return std::move(ranking_);
  }

 private:
  void read_with_updates() {
    while (ranking_.size() < std::min(plan_.settings().update_bound, scores_.columns.suspects)) {
      const Range& top = walk_.find_top();
      std::uint32_t tied = 0;
      for (const std::uint32_t group : walk_.top_tie()) tied += walk_.unread_in(group);
      order_.rescore(top.group);
      add(top.begin, top.group, tied);
      walk_.clear_top();
    }
    walk_.rescore();
  }

  void read_the_rest() {
    std::vector<std::uint32_t> groups;
    for (std::uint32_t group = 0; group < scores_.groups.size(); ++group) {
      if (walk_.unread_in(group) != 0) groups.push_back(group);
    }
    std::ranges::sort(groups, [&](std::uint32_t a, std::uint32_t b) { return compare(a, b) > 0; });
    std::vector<std::size_t> tie_of(scores_.groups.size());
    std::vector<std::uint32_t> tie_sizes;
    for (std::size_t index = 0; index < groups.size(); ++index) {
      if (index == 0 || compare(groups[index - 1], groups[index]) != 0) tie_sizes.push_back(0);
      tie_of[groups[index]] = tie_sizes.size() - 1;
      tie_sizes.back() += walk_.unread_in(groups[index]);
    }
    std::vector<Range> ranges(walk_.unread().begin(), walk_.unread().end());
    std::ranges::stable_sort(ranges, {}, [&](const Range& range) { return tie_of[range.group]; });
    for (const Range& range : ranges) {
      for (std::uint32_t suspect = range.begin; suspect < range.end; ++suspect)
        add(suspect, range.group, tie_sizes[tie_of[range.group]]);
    }
  }

  Key key(std::uint32_t group) const { return scores_.key(0, scores_.groups[group].spectrum); }

  int compare(std::uint32_t a, std::uint32_t b) {
    if (kind_ == MethodKind::formula) return static_cast<int>(key(a) > key(b)) - static_cast<int>(key(a) < key(b));
    return kind_ == MethodKind::fault_likelihood ? order_.compare_fault(a, b) : order_.compare_causal(a, b);
  }

  ScoreValue value(std::uint32_t group) const {
    if (kind_ == MethodKind::formula) return {score_of(key(group))};
    if (kind_ == MethodKind::fault_likelihood) return {1 - scaled(scores_.groups[group].likelihoods.innocence, 0)};
    return {order_.causal(group).mantissa, order_.causal(group).exponent};
  }

  void add(std::uint32_t suspect, std::uint32_t group, std::uint32_t tied) {
    const Spectrum spectrum = scores_.spectra[scores_.groups[group].spectrum];
    ranking_.push_back({suspects_.unit_of[suspect], value(group), spectrum.ef, scores_.columns.failing - spectrum.ef,
                        spectrum.ep, scores_.columns.passing - spectrum.ep, tied,
                        std::ranges::binary_search(faulty_, suspect)});
  }

  const Suspects& suspects_;
  const Plan& plan_;
  const Scores& scores_;
  MethodKind kind_;
  std::vector<std::uint32_t> faulty_;
  LikelihoodOrder order_;
  Walk walk_;
  std::vector<RankedUnit> ranking_;
};

}  // namespace

std::vector<RankedUnit> rank_suspects(const Suspects& suspects, const Plan& plan) {
  const std::unique_ptr<Backend> backend =
      make_backend(plan.job(), plan.settings().backend == BackendChoice::cuda, false);
  std::vector<RankedUnit> ranking;
  if (suspects.columns.suspects == 0) return ranking;
  const Task task{suspects.columns};
  backend->score({&task, 1},
                 [&](std::size_t /*index*/, const Scores& scores) { ranking = Ranker(suspects, plan, scores).rank(); });
  return ranking;
}

}  // namespace doric
