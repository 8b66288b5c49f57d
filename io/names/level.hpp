// What the units of a version are taken as.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace doric {

enum class Level : std::uint8_t { as_written, line, method, class_name, file };

inline constexpr std::array<std::string_view, 5> level_names{"", "line", "method", "class", "file"};

inline bool is_coarser_than_lines(Level level) { return level != Level::as_written && level != Level::line; }

}  // namespace doric
