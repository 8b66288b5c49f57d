#include "io/coverage/line_coverage.hpp"

#include <cxxabi.h>
#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <tuple>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/hash.hpp"

namespace doric {
namespace {

std::string demangled(const std::string& name) {
  if (!name.starts_with("_Z") || name.size() > 512) return name;
  const std::unique_ptr<char, decltype(&std::free)> plain(abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr),
                                                          std::free);
  return plain ? plain.get() : name;
}

}  // namespace

std::uint32_t LineCoverage::unit(std::uint32_t file, std::uint32_t line) {
  const auto [entry, fresh] =
      units_.try_emplace(std::uint64_t{file} << 32 | line, static_cast<std::uint32_t>(units_.size()));
  if (fresh) check_size(tests_.size(), units_.size(), path_, 0);
  return entry->second;
}

std::uint32_t LineCoverage::test(std::string_view name) {
  const auto [entry, fresh] = test_numbers_.try_emplace(to_utf8(name), static_cast<std::uint32_t>(tests_.size()));
  if (fresh) tests_.push_back({entry->first, {}});
  if (fresh) check_size(tests_.size(), units_.size(), path_, 0);
  return entry->second;
}

void LineCoverage::add_function(std::uint32_t file, std::uint32_t first, std::uint32_t last, std::string_view name) {
  functions_.try_emplace({file, first, ~last}, name);
  check_size(0, functions_.size(), path_, 0);
}

void LineCoverage::place_in_function(std::uint32_t unit, std::string_view name) {
  if (function_of_.size() <= unit) function_of_.resize(unit + 1);
  if (function_of_[unit].empty()) function_of_[unit] = name;
}

// Returns the column of each unit.
std::vector<std::uint32_t> LineCoverage::name_units(Version& version) const {
  std::vector<std::uint64_t> lines_hashes(files_.size());
  for (const auto& [key, unit] : units_) lines_hashes[key >> 32] += hash_number(static_cast<std::uint32_t>(key), 0);
  const SourceFiles::Resolved files = files_.resolve(lines_hashes);
  if (!files.joined_example.empty()) version.note(WarningKind::joined_roots, files.joined_example);
  std::vector<std::tuple<std::string_view, std::uint64_t, std::uint32_t>> places;
  places.reserve(units_.size());
  for (const auto& [key, unit] : units_) {
    const std::uint64_t file = files.same_as[key >> 32];
    places.emplace_back(files.names[file], file << 32 | static_cast<std::uint32_t>(key), unit);
  }
  std::ranges::sort(places);

  std::vector<std::uint32_t> columns(places.size());
  auto next = functions_.end();
  std::vector<decltype(next)> begun;
  std::uint64_t file = UINT64_MAX;
  std::pair<std::string, std::string> last_name;
  std::optional<std::uint64_t> previous_key;
  for (const auto& [path, key, unit] : places) {
    // The copies of a file that were joined have the same lines.
    if (std::exchange(previous_key, key) == key) {
      columns[unit] = static_cast<std::uint32_t>(version.units.size() - 1);
      continue;
    }
    const auto line = static_cast<std::uint32_t>(key);
    columns[unit] = static_cast<std::uint32_t>(version.units.size());
    version.units.add(fmt::format("{}:{}", path, line));
    if (functions_.empty() && function_of_.empty()) continue;
    if (std::exchange(file, key >> 32) != key >> 32) {
      next = functions_.lower_bound({file, 0, 0});
      begun.clear();
    }
    for (; next != functions_.end() && next->first <= FunctionKey(file, line, UINT32_MAX); ++next)
      begun.push_back(next);
    while (!begun.empty() && ~std::get<2>(begun.back()->first) < line) begun.pop_back();
    const bool placed = unit < function_of_.size() && !function_of_[unit].empty();
    const std::string name = placed ? function_of_[unit] : begun.empty() ? "(top level)" : begun.back()->second;
    if (name != last_name.first) last_name = {name, demangled(name)};
    version.functions.add(fmt::format("{}:{}", path, last_name.second));
  }
  return columns;
}

Version LineCoverage::version(std::span<const std::uint32_t> row_of) const {
  Version version;
  const std::vector<std::uint32_t> columns = name_units(version);
  version.covered = BitMatrix(row_of.empty() ? tests_.size() : std::ranges::max(row_of) + 1, version.units.size());
  for (std::uint32_t test = 0; test < tests_.size(); ++test) {
    if (row_of.empty()) version.tests.add(tests_[test].name);
    for (const std::uint32_t unit : tests_[test].units)
      version.covered.set(row_of.empty() ? test : row_of[test], columns[unit]);
  }
  for (const auto [unit, line] : further_lines_) version.continuation_lines.push_back({columns[unit], line});
  return version;
}

}  // namespace doric
