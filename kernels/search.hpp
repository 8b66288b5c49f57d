// A binary search with no branch on its comparisons, which a processor could not predict.
#pragma once

#include <cstddef>
#include <span>

namespace doric {

// The first item of which `is_past` holds, as it does of all later ones; or the end. There must be an item.
template <class Item, class IsPast>
const Item* find_first_past(std::span<const Item> items, IsPast is_past) {
  const Item* first = items.data();
  for (std::size_t count = items.size(); count > 1; count -= count / 2)
    first += (static_cast<std::size_t>(is_past(first[count / 2 - 1])) - 1) & count / 2;
  return first + (is_past(*first) ? 0 : 1);
}

}  // namespace doric
