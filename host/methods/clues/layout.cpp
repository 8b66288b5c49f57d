// Evidence from where the suspects lie: their functions, the sizes of those, and the lengths of lines.
#include <algorithm>
#include <cassert>
#include <numeric>
#include <tuple>

#include "host/methods/clues/evidence.hpp"

namespace doric::clues {
namespace {

// Where names do not say, lines that lie further apart than this are taken to be in different functions.
constexpr std::uint32_t widest_gap_in_function = 8;

std::strong_ordering compare_columns(const Columns& columns, std::uint32_t a, std::uint32_t b) {
  assert(columns.width == columns.suspects);
  for (std::size_t plane = 0; plane < columns.planes(); ++plane) {
    const std::uint64_t* words = columns.words + plane * columns.width;
    if (words[a] != words[b]) return words[a] <=> words[b];
  }
  return std::strong_ordering::equal;
}

// The order must not depend on that of the columns, which may give away the fault.
std::vector<std::uint32_t> source_order(const Places& places, const Columns& columns) {
  std::vector<std::uint32_t> order(places.of_suspect.size());
  std::iota(order.begin(), order.end(), 0);
  const auto is_earlier = [&](std::uint32_t a, std::uint32_t b) {
    const Place& x = places.of_suspect[a];
    const Place& y = places.of_suspect[b];
    if (x.file != y.file || x.line != y.line) return std::tie(x.file, x.line) < std::tie(y.file, y.line);
    return x.scope != y.scope ? places.scopes[x.scope] < places.scopes[y.scope] : compare_columns(columns, a, b) < 0;
  };
  if (!std::ranges::is_sorted(order, is_earlier)) std::ranges::stable_sort(order, is_earlier);
  return order;
}

enum class UnitKind : std::uint8_t { unknown, lines, functions };

// GZoltar names a method by its first line, so unless the format has said, the gaps must tell.
UnitKind kind_of_units(const Version& version, const Places& places, std::span<const std::uint32_t> order) {
  if (std::ranges::count(places.of_suspect, 0U, &Place::line) > 0) return UnitKind::unknown;
  std::size_t gaps = 0;
  std::size_t narrow = 0;
  for (std::size_t index = 1; index < order.size(); ++index) {
    const Place& before = places.of_suspect[order[index - 1]];
    const Place& place = places.of_suspect[order[index]];
    if (place.file != before.file || place.line == before.line) continue;
    ++gaps;
    narrow += place.line - before.line <= 2 ? 1 : 0;
  }
  if (version.functions.size() != 0 || !version.continuation_lines.empty()) return UnitKind::lines;
  if (gaps == 0) return UnitKind::unknown;
  return 3 * narrow < gaps ? UnitKind::functions : UnitKind::lines;
}

void measure_functions(std::span<const std::uint32_t> order, Evidence& evidence) {
  for (std::size_t index = 1; index < order.size(); ++index) {
    SuspectEvidence& before = evidence.suspects[order[index - 1]];
    const Place& place = evidence.suspects[order[index]].place;
    if (place.file == before.place.file) before.function_lines = std::max(place.line - before.place.line, 1U);
  }
}

void number_functions(const Places& places, Evidence& evidence) {
  auto stretch = static_cast<std::uint32_t>(places.scopes.size());
  const std::span order = evidence.in_source_order;
  for (std::size_t index = 0; index < order.size(); ++index) {
    SuspectEvidence& suspect = evidence.suspects[order[index]];
    const SuspectEvidence* before = index == 0 ? nullptr : &evidence.suspects[order[index - 1]];
    if (before != nullptr && (before->place.scope != suspect.place.scope ||
                              suspect.place.line - before->place.line > widest_gap_in_function))
      ++stretch;
    suspect.function = places.scopes[suspect.place.scope].function.empty() ? stretch : suspect.place.scope;
  }
}

}  // namespace

void add_layout(const Version& version, const Suspects& suspects, const Places& places, Evidence& evidence) {
  std::vector<std::uint32_t> order = source_order(places, suspects.columns);
  const UnitKind kind = kind_of_units(version, places, order);
  if (kind == UnitKind::functions) measure_functions(order, evidence);
  if (kind != UnitKind::lines) return;
  evidence.in_source_order = std::move(order);
  number_functions(places, evidence);
  for (std::size_t suspect = 0; !version.line_lengths.empty() && suspect < suspects.unit_of.size(); ++suspect)
    evidence.suspects[suspect].line_length = version.line_lengths[suspects.unit_of[suspect]];
}

}  // namespace doric::clues
