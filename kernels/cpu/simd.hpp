// The CPU's vector loops over columns, each compiled for every instruction set.
#pragma once

#include <span>

#include "kernels/columns.hpp"

namespace doric::simd {

// Copies the columns in the mask `wanted` from rows, failing tests first, into the planes of Columns.
void gather_columns(std::span<const std::uint64_t* const> rows, std::span<const std::uint64_t> wanted,
                    std::size_t suspects, std::uint64_t* planes);

// The other way: writes the first tests of a plane that has every column, as up to 64 rows of a BitMatrix.
void spread_plane(std::span<const std::uint64_t> plane, std::span<std::uint64_t> rows);

// Writes ef + ep of every column.
void count_runs(const Columns& columns, std::uint64_t* runs);

// Sets the bit in `ends` of each column after which a stretch begins.
void find_stretch_ends(const Columns& columns, const std::uint64_t* runs, std::uint64_t* ends);

// Writes ef of each of these columns.
void count_patterns(const Columns& columns, std::span<const std::uint32_t> members, std::uint32_t* sizes);

// Adds the bits of these rows, which are as long as `united`. False if a row has none.
bool unite_rows(std::span<const std::uint64_t* const> rows, std::span<std::uint64_t> united);

// Sets the bit in `covered` of each column that one of `tests` covers, and returns those of them that cover any.
std::uint64_t mark_covered(std::span<const std::uint64_t> plane, std::uint64_t tests, std::uint64_t* covered);

// The bits that two rows of one length share.
std::uint32_t count_common(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b);

// The same for `row` with each of the chosen rows of `rows`.
void count_common_with(std::span<const std::uint64_t> row, const std::uint64_t* rows,
                       std::span<const std::uint32_t> chosen, std::uint32_t* counts);

}  // namespace doric::simd
