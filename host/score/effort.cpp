#include "host/score/effort.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "io/text/numbers.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {
namespace {

// Rounded as effort.csv stores it, so that merged shards sum to the same bytes as one run.
double expected_effort(std::uint64_t above, std::uint64_t tied, std::uint64_t faulty) {
  return round_as_written(static_cast<double>(above) +
                          static_cast<double>(tied - faulty) / static_cast<double>(faulty + 1));
}

// Under `expected`, one sum carries two counts: the suspects above, and above them the clean ones tied.
constexpr int tied_shift = 32;

}  // namespace

void EffortMeter::measure(const Scores& scores, std::span<const std::uint32_t> faulty, double* efforts) {
  walk_.reset(scores);
  faults_.clear();
  for (const std::uint32_t suspect : faulty) {
    faults_.push_back(
        {suspect, std::prev(std::ranges::upper_bound(scores.stretches, suspect, {}, &Stretch::begin))->group});
  }
  measure_formulas(scores, efforts + plan_.likelihood_count());

  // cl-u comes last, because it changes the walk.
  double* updated = nullptr;
  for (std::size_t index = 0; index < plan_.likelihood_count(); ++index) {
    const MethodKind kind = plan_.methods()[index].kind;
    if (kind == MethodKind::causal)
      efforts[index] = likelihood_effort([&](std::uint32_t a, std::uint32_t b) { return order_.compare_causal(a, b); });
    if (kind == MethodKind::fault_likelihood)
      efforts[index] = likelihood_effort([&](std::uint32_t a, std::uint32_t b) { return order_.compare_fault(a, b); });
    if (kind == MethodKind::updated) updated = efforts + index;
  }
  if (updated == nullptr) return;
  // With one failing test, clearing a unit scales every likelihood alike.
  const bool as_causal = scores.columns.failing == 1 && plan_.methods()[0].kind == MethodKind::causal;
  *updated = as_causal ? efforts[0] : updated_effort(scores);
}

template <class Compare>
double EffortMeter::likelihood_effort(Compare compare) {
  Fault best = faults_[0];
  for (const Fault& fault : faults_) {
    if (fault.group != best.group && compare(fault.group, best.group) > 0) best = fault;
  }
  std::uint32_t above = 0;
  std::uint32_t tied = 0;
  sides_.resize(walk_.group_count());
  for (std::uint32_t group = 0; group < sides_.size(); ++group) {
    sides_[group] = walk_.unread_in(group) == 0 ? -1 : compare(group, best.group);
    above += sides_[group] > 0 ? walk_.unread_in(group) : 0;
    tied += sides_[group] == 0 ? walk_.unread_in(group) : 0;
  }
  const Ties ties = plan_.settings().ties;
  if (ties == Ties::best) return above;
  if (ties == Ties::first) {
    for (const Range& range : walk_.unread()) {
      if (range.begin >= best.suspect) break;
      above += sides_[range.group] == 0 ? std::min(range.end, best.suspect) - range.begin : 0;
    }
    return above;
  }
  const auto faulty = static_cast<std::uint32_t>(
      std::ranges::count_if(faults_, [&](const Fault& fault) { return sides_[fault.group] == 0; }));
  return ties == Ties::worst ? above + tied - faulty : expected_effort(above, tied, faulty);
}

double EffortMeter::updated_effort(const Scores& scores) {
  const bool in_column_order = plan_.settings().ties == Ties::first;
  const std::uint32_t bound = scores.columns.failing == 1 ? 0 : plan_.settings().update_bound;
  std::uint32_t cleared = 0;
  for (; cleared < bound; ++cleared) {
    const std::uint32_t top = walk_.find_top().begin;
    if (in_column_order && std::ranges::binary_search(faults_, top, {}, &Fault::suspect)) return cleared;
    if (!in_column_order &&
        std::ranges::any_of(faults_, [&](const Fault& fault) { return walk_.in_top_tie(fault.group); }))
      break;
    walk_.clear_top();
  }
  if (cleared > 0) walk_.rescore();
  return round_as_written(
      cleared + likelihood_effort([&](std::uint32_t a, std::uint32_t b) { return order_.compare_causal(a, b); }));
}

// Sorts the formulas by which faulty spectrum each ranks highest; among equals, the earliest.
void EffortMeter::find_best_faults(const Scores& scores) {
  faulty_spectra_.clear();
  faulty_place_.assign(scores.spectra.size(), UINT32_MAX);
  for (const Fault& fault : faults_) {
    const std::uint32_t spectrum = scores.groups[fault.group].spectrum;
    if (faulty_place_[spectrum] == UINT32_MAX) {
      faulty_place_[spectrum] = static_cast<std::uint32_t>(faulty_spectra_.size());
      faulty_spectra_.push_back({spectrum, fault.suspect, 0});
    }
    ++faulty_spectra_[faulty_place_[spectrum]].count;
  }
  const std::uint32_t formulas = plan_.job().program->formulas;
  if (won_by_.size() < faulty_spectra_.size()) won_by_.resize(faulty_spectra_.size());
  if (faulty_spectra_.size() == 1) {
    won_by_[0].resize(formulas);
    std::iota(won_by_[0].begin(), won_by_[0].end(), 0);
    return;
  }
  winners_.assign(formulas, 0);
  best_keys_.assign(formulas, nan_key);
  for (std::uint32_t place = 0; place < faulty_spectra_.size(); ++place) {
    won_by_[place].clear();
    simd::keep_highest(scores, faulty_spectra_[place].spectrum, place, best_keys_, winners_.data());
  }
  for (std::uint32_t formula = 0; formula < formulas; ++formula) won_by_[winners_[formula]].push_back(formula);
}

// One weighted count over the spectra gives a formula's effort. Only the weight of a tie depends on the policy.
void EffortMeter::measure_formulas(const Scores& scores, double* efforts) {
  const std::uint32_t formulas = plan_.job().program->formulas;
  if (formulas == 0) return;
  const Ties ties = plan_.settings().ties;
  find_best_faults(scores);
  if_above_.assign(simd::padded(scores.spectra.size()), 0);
  if_tied_.assign(if_above_.size(), 0);
  for (std::uint32_t group = 0; group < scores.groups.size(); ++group)
    if_above_[scores.groups[group].spectrum] += walk_.unread_in(group);
  if (ties == Ties::worst || ties == Ties::expected) {
    if_tied_ = if_above_;
    for (const FaultySpectrum& faulty : faulty_spectra_) if_tied_[faulty.spectrum] -= faulty.count;
    for (std::uint64_t& clean : if_tied_) clean <<= ties == Ties::expected ? tied_shift : 0;
  }

  sums_.resize(formulas);
  std::uint32_t swept = 0;
  auto range = walk_.unread().begin();
  for (std::size_t place = 0; place < faulty_spectra_.size(); ++place) {
    if (won_by_[place].empty()) continue;
    // In column order, a tied spectrum weighs as many of its suspects as come before the fault.
    for (const std::uint32_t first = faulty_spectra_[place].first; ties == Ties::first && swept < first;) {
      const std::uint32_t end = std::min(range->end, first);
      if_tied_[scores.groups[range->group].spectrum] += end - std::exchange(swept, end);
      if (end == range->end) ++range;
    }
    simd::weigh_against_pivot(scores, won_by_[place],
                              {faulty_spectra_[place].spectrum, if_above_.data(), if_tied_.data()}, sums_.data());
    if (ties != Ties::expected) continue;
    for (const std::uint32_t formula : won_by_[place]) {
      const Key pivot = scores.key(formula, faulty_spectra_[place].spectrum);
      std::uint64_t faulty = 0;
      for (const FaultySpectrum& other : faulty_spectra_)
        faulty += scores.key(formula, other.spectrum) == pivot ? other.count : 0;
      efforts[formula] = expected_effort(sums_[formula] & UINT32_MAX, (sums_[formula] >> tied_shift) + faulty, faulty);
    }
  }
  if (ties == Ties::expected) return;
  for (std::uint32_t formula = 0; formula < formulas; ++formula)
    efforts[formula] = static_cast<std::int32_t>(sums_[formula]);
}

}  // namespace doric
