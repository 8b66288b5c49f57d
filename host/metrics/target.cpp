#include "host/metrics/target.hpp"

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

constexpr std::array<std::string_view, 4> to_names{"first", "last", "average", "median"};

}  // namespace

Target Target::parse(std::string_view to_text, std::string_view needs_text) {
  const auto needs = static_cast<Needs>(choose("--needs", needs_text, needs_names));
  if (const auto* named = std::ranges::find(to_names, to_text); named != to_names.end())
    return {static_cast<To>(named - to_names.begin()), 1, needs};
  const std::uint32_t nth = parse_number<std::uint32_t>(to_text).value_or(0);
  if (nth == 0) {
    throw Error("--to takes first, last, average, median or a number from 1, not " + quote(to_text) +
                suggestion(to_text, {to_names.begin(), to_names.end()}));
  }
  return {To::nth, nth, needs};
}

std::string Target::to_text() const {
  return to == To::nth && nth > 1 ? std::to_string(nth) : std::string(to_names[static_cast<std::size_t>(to)]);
}

}  // namespace doric
