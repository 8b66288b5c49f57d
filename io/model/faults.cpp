#include "io/model/faults.hpp"

#include <algorithm>

namespace doric {
namespace {

template <class T>
void make_set(std::vector<T>& items) {
  std::ranges::sort(items);
  items.erase(std::ranges::unique(items).begin(), items.end());
}

}  // namespace

Faults Faults::of(std::uint32_t count, std::vector<UnitOfFault> members) {
  make_set(members);
  Faults faults{count, {}, {}};
  for (const UnitOfFault& member : members) {
    if (faults.units.empty() || faults.units.back() != member.unit) faults.units.push_back(member.unit);
  }
  if (count > 1) faults.members = std::move(members);
  return faults;
}

std::vector<std::uint32_t> Faults::counted(bool with_candidates) const {
  if (!with_candidates) return units;
  std::vector<std::uint32_t> both;
  std::ranges::set_union(units, candidates, std::back_inserter(both));
  return both;
}

Faults Faults::renumbered(const std::function<std::uint32_t(std::uint32_t)>& place) const {
  Faults moved = *this;
  for (std::vector<std::uint32_t>* list : {&moved.units, &moved.candidates}) {
    for (std::uint32_t& unit : *list) unit = place(unit);
    std::erase(*list, nowhere);
    make_set(*list);
  }
  for (UnitOfFault& member : moved.members) member.unit = place(member.unit);
  std::erase_if(moved.members, [](const UnitOfFault& member) { return member.unit == nowhere; });
  make_set(moved.members);
  return moved;
}

}  // namespace doric
