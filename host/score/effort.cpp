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

}  // namespace

void EffortMeter::measure(const Scores& scores, std::span<const std::uint32_t> faulty, double* efforts) {
  walk_.reset(scores);
  faults_.clear();
  for (const std::uint32_t suspect : faulty) {
    faults_.push_back({suspect, scores.group_of(suspect)});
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

void EffortMeter::measure_formulas(const Scores& scores, double* efforts) {
  const Ties ties = plan_.settings().ties;
  for (const Standing standing : scores.standings) {
    *efforts++ = ties == Ties::expected
                     ? expected_effort(standing.above(), standing.beside() + standing.marked(), standing.marked())
                     : standing.above() + (ties == Ties::best ? 0 : standing.beside());
  }
  for (std::uint32_t formula = 0; scores.keys != nullptr && formula < plan_.job().program->formulas; ++formula) {
    const auto key = [&](std::uint32_t group) { return scores.key(formula, scores.groups[group].spectrum); };
    efforts[formula] = likelihood_effort([&](std::uint32_t a, std::uint32_t b) {
      return static_cast<int>(key(a) > key(b)) - static_cast<int>(key(a) < key(b));
    });
  }
}

}  // namespace doric
