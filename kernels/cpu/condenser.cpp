#include "kernels/cpu/condenser.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "kernels/cpu/simd.hpp"

namespace doric {

void Condenser::reset(const Scores& scores, std::span<const std::uint32_t> marked, bool in_column_order) {
  in_column_order_ = in_column_order;
  pivots_.clear();
  marked_in_.assign(scores.spectra.size(), 0);
  for (const std::uint32_t suspect : marked) {
    const std::uint32_t spectrum = scores.groups[scores.group_of(suspect)].spectrum;
    if (marked_in_[spectrum]++ == 0) pivots_.push_back({spectrum, suspect});
  }
  if_above_.assign(simd::padded(scores.spectra.size()), 0);
  for (std::size_t stretch = 0; stretch < scores.stretches.size(); ++stretch) {
    if_above_[scores.groups[scores.stretches[stretch].group].spectrum] +=
        scores.stretch_end(stretch) - scores.stretches[stretch].begin;
  }
  for (const Pivot& pivot : pivots_) if_above_[pivot.spectrum] -= marked_in_[pivot.spectrum];
  if (won_by_.size() < pivots_.size()) won_by_.resize(pivots_.size());
}

void Condenser::start_ties(bool count_marked) {
  if_tied_.assign(if_above_.size(), 0);
  for (std::size_t spectrum = 0; spectrum < marked_in_.size(); ++spectrum)
    if_tied_[spectrum] =
        Standing(0, in_column_order_ ? 0 : if_above_[spectrum], count_marked ? marked_in_[spectrum] : 0).word();
  swept_ = 0;
  stretch_ = 0;
}

// In column order, a tied spectrum weighs as many of its suspects as come before this one.
void Condenser::weigh_ties(const Scores& scores, std::uint32_t suspect) {
  while (swept_ < suspect) {
    const std::uint32_t end = std::min(scores.stretch_end(stretch_), suspect);
    if_tied_[scores.groups[scores.stretches[stretch_].group].spectrum] +=
        Standing(0, end - std::exchange(swept_, end), 0).word();
    if (end == scores.stretch_end(stretch_)) ++stretch_;
  }
}

void Condenser::stand_each(const Scores& scores, std::span<const std::uint32_t> marked, std::uint32_t formulas,
                           Standing* standings) {
  won_by_[0].resize(formulas);
  std::iota(won_by_[0].begin(), won_by_[0].end(), 0);
  start_ties(false);
  for (const std::uint32_t suspect : marked) {
    const std::uint32_t spectrum = scores.groups[scores.group_of(suspect)].spectrum;
    if (in_column_order_) weigh_ties(scores, suspect);
    simd::weigh_against_pivot(scores, won_by_[0], {spectrum, if_above_.data(), if_tied_.data()}, standings);
    standings += formulas;
    // So that the sweep does not count it for later ones.
    if (in_column_order_) if_tied_[spectrum] -= Standing(0, 1, 0).word();
  }
}

void Condenser::condense(const Scores& scores, std::uint32_t formulas, Standing* standings) {
  if (pivots_.size() == 1) {
    won_by_[0].resize(formulas);
    std::iota(won_by_[0].begin(), won_by_[0].end(), 0);
  } else {
    winners_.assign(formulas, 0);
    best_keys_.assign(formulas, nan_key);
    for (std::uint32_t place = 0; place < pivots_.size(); ++place) {
      won_by_[place].clear();
      simd::keep_highest(scores, pivots_[place].spectrum, place, best_keys_, winners_.data());
    }
    for (std::uint32_t formula = 0; formula < formulas; ++formula) won_by_[winners_[formula]].push_back(formula);
  }

  // No marked suspect that ties with a pivot comes before it, or that would have been the pivot.
  start_ties(true);
  for (std::size_t place = 0; place < pivots_.size(); ++place) {
    if (won_by_[place].empty()) continue;
    if (in_column_order_) weigh_ties(scores, pivots_[place].first);
    simd::weigh_against_pivot(scores, won_by_[place], {pivots_[place].spectrum, if_above_.data(), if_tied_.data()},
                              standings);
  }
}

}  // namespace doric
