#include "io/model/suspect_columns.hpp"

#include <algorithm>

#include "kernels/cpu/simd.hpp"

namespace doric {

SuspectColumns gather_suspects(const Version& version, std::span<const std::uint32_t> cleared) {
  SuspectColumns columns;
  std::vector<const std::uint64_t*> rows;
  rows.reserve(2 * version.covered.rows());
  version.list_rows(true, rows);
  std::vector<std::uint64_t> wanted(words_for(version.covered.columns()));
  if (!simd::unite_rows(rows, wanted)) {
    const auto is_idle = [&](const std::uint64_t* row) {
      return std::none_of(row, row + wanted.size(), std::identity{});
    };
    columns.first_empty_failing = std::ranges::find_if(rows, is_idle) - rows.begin();
  }
  version.list_rows(false, rows);
  for (const std::uint32_t unit : cleared) {
    columns.cleared += wanted[unit / 64] >> (unit % 64) & 1;
    wanted[unit / 64] &= ~(std::uint64_t{1} << (unit % 64));
  }
  columns.units = list_bits(wanted);
  columns.words.resize(words_for(rows.size()) * columns.units.size());
  simd::gather_columns(rows, wanted, columns.units.size(), columns.words.data());
  return columns;
}

SuspectColumns pick_suspects(std::span<const Plane> planes, std::size_t units, std::size_t failing) {
  SuspectColumns columns;
  const Columns shape{.failing = static_cast<std::uint32_t>(failing)};
  std::vector<std::uint64_t> wanted(words_for(units));
  for (std::size_t plane = 0; plane < shape.failing_planes(); ++plane) {
    const std::uint64_t tests = shape.failing_mask(plane);
    const std::uint64_t idle = tests & ~simd::mark_covered({planes[plane].data(), units}, tests, wanted.data());
    if (idle != 0 && !columns.first_empty_failing) columns.first_empty_failing = 64 * plane + lowest_bit(idle);
  }
  columns.units = list_bits(wanted);
  columns.words.resize(planes.size() * columns.units.size());
  std::uint64_t* next = columns.words.data();
  for (const Plane& plane : planes) {
#pragma GCC unroll 4
    for (const std::uint32_t unit : columns.units) *next++ = plane[unit];
  }
  return columns;
}

}  // namespace doric
