#include "kernels/cpu/rank_counter.hpp"

#include <algorithm>
#include <utility>

namespace doric {

void RankCounter::reset(const Scores& scores, std::span<const std::uint32_t> marked, bool in_column_order) {
  in_column_order_ = in_column_order;
  pivots_.clear();
  firsts_.clear();
  marked_in_.assign(scores.spectra.size(), 0);
  for (const std::uint32_t suspect : marked) {
    const std::uint32_t spectrum = scores.groups[scores.group_of(suspect)].spectrum;
    if (marked_in_[spectrum]++ > 0) continue;
    pivots_.push_back(spectrum);
    firsts_.push_back(suspect);
  }
  if_above_.assign(simd::padded(scores.spectra.size()), 0);
  for (std::size_t stretch = 0; stretch < scores.stretches.size(); ++stretch) {
    if_above_[scores.groups[scores.stretches[stretch].group].spectrum] +=
        scores.stretch_end(stretch) - scores.stretches[stretch].begin;
  }
  for (const std::uint32_t pivot : pivots_) if_above_[pivot] -= marked_in_[pivot];
}

void RankCounter::start_ties(bool count_marked) {
  if_tied_.assign(if_above_.size(), 0);
  for (std::size_t spectrum = 0; spectrum < marked_in_.size(); ++spectrum)
    if_tied_[spectrum] =
        Standing(0, in_column_order_ ? 0 : if_above_[spectrum], count_marked ? marked_in_[spectrum] : 0).word();
  swept_ = 0;
  stretch_ = 0;
}

// In column order, a tied spectrum weighs as many of its suspects as come before this one.
void RankCounter::weigh_ties(const Scores& scores, std::uint32_t suspect) {
  const auto add = [&](std::uint32_t end) {
    if_tied_[scores.groups[scores.stretches[stretch_].group].spectrum] +=
        Standing(0, end - std::exchange(swept_, end), 0).word();
  };
  for (; scores.stretch_end(stretch_) <= suspect; ++stretch_) add(scores.stretch_end(stretch_));
  add(suspect);
}

void RankCounter::stand_each(const Scores& scores, std::span<const std::uint32_t> marked, std::uint32_t formulas,
                             Standing* standings, std::size_t stride) {
  start_ties(false);
  if_above_with_marked_ = if_above_;
  for (const std::uint32_t pivot : pivots_) if_above_with_marked_[pivot] += Standing(0, 0, marked_in_[pivot]).word();
  const std::uint64_t* const ties = if_tied_.data();
  for (const std::uint32_t suspect : marked) {
    const std::uint32_t spectrum = scores.groups[scores.group_of(suspect)].spectrum;
    if (in_column_order_) weigh_ties(scores, suspect);
    simd::find_leaders(scores, formulas, {&spectrum, 1}, leaders_);
    simd::weigh_against_leaders(scores, leaders_, if_above_with_marked_.data(), &ties, standings);
    standings += stride;
    // The sweep must not count this suspect as clean for later ones.
    if (in_column_order_) if_tied_[spectrum] -= Standing(0, 1, 0).word();
  }
}

void RankCounter::condense(const Scores& scores, std::uint32_t formulas, Standing* standings) {
  simd::find_leaders(scores, formulas, pivots_, leaders_);
  // With few pivots, it is quicker to take all than to find out which lead.
  const bool few = pivots_.size() <= formulas / 64;
  leads_.assign(pivots_.size(), few ? 1 : 0);
  for (std::size_t formula = 0; !few && formula < formulas; ++formula) leads_[leaders_.places[formula]] = 1;

  // No marked suspect that ties with a leader comes before it, or that would have been the leader.
  start_ties(true);
  ties_of_.assign(pivots_.size(), if_tied_.data());
  grow(kept_ties_, std::min<std::size_t>(pivots_.size(), formulas) * if_tied_.size(), 0);
  std::uint64_t* kept = kept_ties_.data();
  for (std::size_t place = 0; in_column_order_ && place < pivots_.size(); ++place) {
    if (leads_[place] == 0) continue;
    weigh_ties(scores, firsts_[place]);
    ties_of_[place] = std::exchange(kept, std::ranges::copy(if_tied_, kept).out);
  }
  simd::weigh_against_leaders(scores, leaders_, if_above_.data(), ties_of_.data(), standings);
}

}  // namespace doric
