#include "host/metrics/effort_rule.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/metrics/tie_odds.hpp"
#include "io/base/error.hpp"
#include "io/files/numbers.hpp"

namespace doric {

void EffortRule::check(const Target& target, const Faults& faults) {
  if (faults.are_told_apart() || target.is_first_unit() || target.is_last_unit()) return;
  throw Error(
      fmt::format("it comes from a pack of format 1, which does not say which unit belongs to which of its {} faults, "
                  "and --to {} --needs {} depends on that: run 'doric pack --update' on its coverage files",
                  faults.count, target.to_text(), needs_names[static_cast<std::size_t>(target.needs)]));
}

void EffortRule::reset(const Faults& faults, std::span<const std::uint32_t> faulty) {
  if (target_.is_first_unit()) return;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> pairs;
  for (std::uint32_t index = 0; index < faulty.size(); ++index) {
    const auto owners = std::ranges::equal_range(faults.members, faulty[index], {}, &Faults::UnitOfFault::unit);
    for (const Faults::UnitOfFault& member : owners) pairs.emplace_back(member.fault, index);
    if (owners.empty()) pairs.emplace_back(0, index);
  }
  std::ranges::sort(pairs);
  shares_units_ = pairs.size() > faulty.size();
  faults_.clear();
  members_.clear();
  for (std::uint32_t at = 0; at < pairs.size(); ++at) {
    if (at == 0 || pairs[at].first != pairs[at - 1].first) faults_.push_back({at, 0, 0});
    Fault& fault = faults_.back();
    ++fault.size;
    fault.needed =
        target_.needs == Needs::all ? fault.size : std::max(1U, target_.needs == Needs::half ? fault.size / 2 : 1);
    members_.push_back(pairs[at].second);
  }
}

// Rounded as effort.csv stores it, so that merged shards sum to the same bytes as one run.
double EffortRule::expected(std::uint32_t above, std::uint32_t clean, std::size_t faulty) {
  return clean == 0 ? above : round_as_written(above + clean / static_cast<double>(faulty + 1));
}

void EffortRule::write_efforts(std::span<const Standing> standings, double* efforts, TieSize* ties) const {
  if (ties != nullptr)
    std::ranges::transform(standings, ties,
                           [](Standing standing) { return TieSize{standing.beside(), standing.marked()}; });
  if (takes_mean_place(ties_)) {
    for (const Standing standing : standings)
      *efforts++ = expected(standing.above(), standing.beside(), standing.marked());
    return;
  }
  const std::uint32_t counted = ties_ == Ties::best ? 0 : UINT32_MAX;
  for (const Standing& standing : standings)
    *efforts++ = static_cast<std::int32_t>(standing.above() + (standing.beside() & counted));
}

TieSize EffortRule::first_tie(std::span<const FaultPosition> places) {
  const FaultPosition first = std::ranges::min(places);
  return {first.beside, static_cast<std::uint32_t>(std::ranges::count(places, first))};
}

double EffortRule::cost(FaultPosition place, double share) const {
  return place.above + place.beside * (takes_mean_place(ties_) ? share : ties_ == Ties::best ? 0 : 1);
}

EffortRule::FoundFault EffortRule::find(std::uint32_t fault, std::span<const FaultPosition> places) {
  const auto [begin, size, needed] = faults_[fault];
  if (size == 1) return {places[members_[begin]], 1, 1, fault};
  scratch_.clear();
  for (const std::uint32_t member : std::span(members_).subspan(begin, size)) scratch_.push_back(places[member]);
  std::ranges::nth_element(scratch_, scratch_.begin() + needed - 1);
  FoundFault found{scratch_[needed - 1], needed, 0, fault};
  for (const FaultPosition place : scratch_) {
    found.needed -= place < found.place ? 1 : 0;
    found.tied += place == found.place ? 1 : 0;
  }
  return found;
}

// Returns the effort to the fault that is found at this index, from 0.
double EffortRule::effort_to(std::size_t index, std::span<const FaultPosition> places) {
  std::ranges::nth_element(finds_, finds_.begin() + static_cast<std::ptrdiff_t>(index), {}, &FoundFault::place);
  const FaultPosition place = finds_[index].place;
  if (!takes_mean_place(ties_) || place.beside == 0) return cost(place, 1);
  std::size_t nth = index + 1;
  std::size_t count = 0;
  std::size_t units = 0;
  for (const FoundFault& found : finds_) {
    nth -= found.place < place ? 1 : 0;
    count += found.place == place ? 1 : 0;
    units += found.place == place ? found.tied : 0;
  }
  if (units == count && !shares_units_) return cost(place, static_cast<double>(nth) / static_cast<double>(count + 1));
  std::vector<TiedFault> tied;
  for (const FoundFault& found : finds_) {
    if (found.place != place) continue;
    std::ranges::copy_if(std::span(members_).subspan(faults_[found.fault].begin, faults_[found.fault].size),
                         std::back_inserter(tied.emplace_back(TiedFault{{}, found.needed}).units),
                         [&](std::uint32_t member) { return places[member] == place; });
  }
  return cost(place, expected_share(tied, nth));
}

double EffortRule::effort(std::span<const FaultPosition> places) {
  if (target_.is_first_unit()) {
    const FaultPosition first = std::ranges::min(places);
    return takes_mean_place(ties_) ? expected(first.above, first.beside, first_tie(places).faulty) : cost(first, 1);
  }
  if (target_.is_last_unit()) {
    const FaultPosition last = std::ranges::max(places);
    const auto tied = static_cast<double>(std::ranges::count(places, last));
    return round_as_written(cost(last, tied / (tied + 1)));
  }
  const auto count = static_cast<std::uint32_t>(faults_.size());
  if (target_.to == Target::To::average) {
    double sum = 0;
    for (std::uint32_t fault = 0; fault < count; ++fault) {
      const FoundFault found = find(fault, places);
      sum += cost(found.place, found.needed / (found.tied + 1.0));
    }
    return round_as_written(sum / count);
  }
  finds_.resize(count);
  for (std::uint32_t fault = 0; fault < count; ++fault) finds_[fault] = find(fault, places);
  if (target_.to == Target::To::median) {
    const double upper = effort_to(count / 2, places);
    return round_as_written(count % 2 == 1 ? upper : (effort_to(count / 2 - 1, places) + upper) / 2);
  }
  return round_as_written(
      effort_to((target_.to == Target::To::last ? count : std::min(target_.nth, count)) - 1, places));
}

}  // namespace doric
