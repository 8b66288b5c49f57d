#include "io/names/version_pattern.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/names/version_id.hpp"

namespace doric {
namespace {

std::optional<std::string> find_spelling(std::string_view pattern, std::string_view version, std::string_view option) {
  std::error_code ignored;
  if (std::string plain = fill_pattern(pattern, version, option); std::filesystem::exists(plain, ignored)) return plain;
  const std::size_t field = pattern.find("{version}");
  if (field == std::string_view::npos) return std::nullopt;
  for (const char* spelling : {"{project}-{id}", "{project}_{id}", "{project}{id}", "{id}"}) {
    const std::string other = std::string(pattern).replace(field, 9, spelling);
    if (std::string_view(spelling) == "{id}" && is_bare_id(version.substr(version.rfind('/') + 1))) break;
    for (const std::string& name : {std::string(version), lower(version)}) {
      if (std::string path = fill_pattern(other, name, option); std::filesystem::exists(path, ignored)) return path;
    }
  }
  return std::nullopt;
}

}  // namespace

bool is_version_pattern(const std::string& path) {
  std::error_code ignored;
  return path.find('}', path.find('{')) != std::string::npos && !std::filesystem::exists(path, ignored);
}

std::string fill_pattern(std::string_view pattern, std::string_view version, std::string_view option) {
  constexpr std::array<std::string_view, 3> fields{"version", "project", "id"};
  const std::array values{version, version.substr(0, version.find('/')), version.substr(version.rfind('/') + 1)};
  const auto steps_up = [](std::string_view text) { return std::ranges::count(split(text, '/'), ".."); };
  const auto own_steps_up = steps_up(pattern);
  const bool is_absolute = pattern.starts_with('/');
  std::string path(take_until(pattern, '{'));
  for (; !pattern.empty(); path += take_until(pattern, '{'))
    path += values[choose("a {field} of " + std::string(option), take_until(pattern, '}'), fields)];
  if (!version.empty() && (steps_up(path) > own_steps_up || path.starts_with('/') != is_absolute))
    throw Error("the name of the version " + quote(version) + " would lead out of the folder of " +
                std::string(option));
  return path;
}

std::string find_by_pattern(std::string_view pattern, std::string_view version, std::string_view option) {
  auto path = find_spelling(pattern, version, option);
  if (!path && numbered_folder(version) != version) path = find_spelling(pattern, numbered_folder(version), option);
  return path ? std::move(*path) : fill_pattern(pattern, version, option);
}

}  // namespace doric
