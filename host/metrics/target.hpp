// Which fault effort is measured to, and how much of a fault must be read to find it.
#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace doric {

enum class Ties : std::uint8_t { expected, average, first, best, worst };
inline constexpr std::array<std::string_view, 5> tie_names{"expected", "average", "first", "best", "worst"};

// Returns whether a fault has its mean place over all orders of its tie. The two such rules differ in later figures.
inline bool takes_mean_place(Ties ties) { return ties == Ties::expected || ties == Ties::average; }

enum class Needs : std::uint8_t { one, half, all };
inline constexpr std::array<std::string_view, 3> needs_names{"one", "half", "all"};

struct Target {
  enum class To : std::uint8_t { nth, last, average, median };

  To to = To::nth;
  std::uint32_t nth = 1;
  Needs needs = Needs::one;

  // Reads a target from the values of --to and --needs.
  static Target parse(std::string_view to_text, std::string_view needs_text);
  std::string to_text() const;

  // Effort then ends at the first faulty suspect, whichever fault it belongs to.
  bool is_first_unit() const { return to == To::nth && nth == 1 && needs == Needs::one; }
  bool is_last_unit() const { return to == To::last && needs == Needs::all; }
};

}  // namespace doric
