#include "io/model/unit_lookup.hpp"

#include <fmt/format.h>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/model/reshape.hpp"
#include "io/model/unit_index.hpp"

namespace doric {
namespace {

constexpr std::size_t most_listed = 5;

template <class Fits>
std::vector<std::uint32_t> select(const Names& units, Fits fits) {
  std::vector<std::uint32_t> found;
  for (std::uint32_t unit = 0; unit < units.size(); ++unit) {
    if (fits(units[unit])) found.push_back(unit);
  }
  return found;
}

std::optional<std::size_t> column_of(std::string_view text) {
  return parse_number<std::size_t>(text.substr(text.starts_with('u') ? 1 : 0));
}

std::vector<std::uint32_t> matches(const Version& version, std::string_view text) {
  const Names& units = version.units;
  std::vector<std::uint32_t> found = select(units, [&](std::string_view name) { return name == text; });
  if (!found.empty() || text.empty()) return found;
  if (const auto column = column_of(text)) {
    if (*column >= 1 && *column <= units.size()) found.push_back(static_cast<std::uint32_t>(*column - 1));
    return found;
  }
  found = UnitIndex(version).find(std::array{std::string(text)})[0];
  std::ranges::sort(found);
  found.erase(std::ranges::unique(found).begin(), found.end());
  if (!found.empty()) return found;
  return select(units, [&](std::string_view name) {
    return name.size() > text.size() && name.ends_with(text) &&
           contains("./$#:", name.substr(name.size() - text.size() - 1, 1));
  });
}

}  // namespace

std::vector<std::uint32_t> find_units(const Version& version, std::string_view text) {
  const Location location = locate(text);
  const bool names_several = location.last_line > location.line || (location.line == 0 && has_lines(version.units));
  std::vector<std::uint32_t> found =
      names_several ? UnitIndex(version).find(std::array{std::string(text)})[0] : std::vector<std::uint32_t>();
  const bool is_exact = !found.empty() && version.units[found[0]] == text;
  return found.empty() || is_exact ? std::vector{find_unit(version, text)} : found;
}

std::uint32_t find_unit(const Version& version, std::string_view text) {
  const Names& units = version.units;
  const std::vector<std::uint32_t> found = matches(version, text);
  if (found.size() == 1) return found[0];
  std::vector<std::string> listed;
  if (!found.empty()) {
    for (const std::uint32_t unit : std::span(found).first(std::min(found.size(), most_listed)))
      listed.push_back(fmt::format("u{} is {}", unit + 1, quote(units[unit])));
    throw Error(fmt::format("{} is ambiguous: it fits {} units, so give a column; {}", quote(text), found.size(),
                            join(listed, ", ")));
  }
  if (column_of(text))
    throw Error(fmt::format("there is no unit {}: columns count from 1 to {}", quote(text), units.size()));
  std::vector<std::string_view> names(units.size());
  for (std::size_t unit = 0; unit < names.size(); ++unit) names[unit] = units[unit];
  for (const std::string& name : nearest(text, names, most_listed)) listed.push_back(quote(name));
  if (listed.empty() && !names.empty())
    throw Error(
        fmt::format("no unit is named {} or anything near it; names look like {}", quote(text), quote(names[0])));
  throw Error(fmt::format("no unit is named {}; did you mean {}?", quote(text), join(listed, ", ")));
}

std::string unit_reference(const Version& version, std::uint32_t unit) {
  const Names& units = version.units;
  const auto means_unit = [&](std::string_view text) { return matches(version, text) == std::vector{unit}; };
  if (printable(units[unit]) == units[unit] && means_unit(units[unit])) return std::string(units[unit]);
  // Another unit may be named like this one's column.
  std::string column = fmt::format("u{}", unit + 1);
  while (!means_unit(column)) column.insert(1, "0");
  return column;
}

}  // namespace doric
