// The largest input that Doric accepts. docs/limits.md explains each figure.
#pragma once

#include <cstddef>

namespace doric::limits {

inline constexpr std::size_t units = 10'000'000;
inline constexpr std::size_t tests = 4'000'000;
inline constexpr std::size_t cells = std::size_t{1} << 34;
inline constexpr std::size_t name_bytes = std::size_t{256} << 20;  // all of a version's units, or all of its tests
inline constexpr std::size_t faults = 1'000'000;
inline constexpr std::size_t ranking_entries = 4'000'000;  // for one version
inline constexpr std::size_t line_bytes = std::size_t{64} << 20;
inline constexpr std::size_t file_bytes = std::size_t{32} << 30;
inline constexpr std::size_t whole_file_bytes = std::size_t{1} << 30;  // for files that are held in memory
inline constexpr std::size_t nesting = 200;                            // JSON, XML, formulas and queries
inline constexpr std::size_t formula_bytes = 100'000;
inline constexpr std::size_t formulas = 200'000;
inline constexpr std::size_t repeats = 100'000;
inline constexpr std::size_t repeated_methods = 20'000'000;  // repeats times methods
inline constexpr std::size_t feature_cells = 200'000'000;    // in one table
inline constexpr std::size_t population = 100'000;
inline constexpr std::size_t generations = 100'000;
inline constexpr std::size_t evolving_formulas = 2'000'000;  // in all folds and repeats together
inline constexpr std::size_t tie_steps = 100'000'000;        // for the expected effort in one tie
inline constexpr std::size_t archive_nesting = 4;
inline constexpr std::size_t archive_members = 2'000'000;
inline constexpr std::size_t archive_free_bytes = std::size_t{1} << 30;  // any archive may expand to this
inline constexpr std::size_t archive_ratio = 2'000;                      // or to this many times its size

}  // namespace doric::limits
