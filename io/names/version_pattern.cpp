#include "io/names/version_pattern.hpp"

#include <glob.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <optional>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/names/version_id.hpp"

namespace doric {
namespace {

namespace fs = std::filesystem;

// Returns the entry of the folder that has this name in any letter case. The latest folder's listing is kept, or the
// time to miss a file for each version would grow with their square.
std::optional<std::string> entry_in_any_case(const fs::path& folder, const std::string& name) {
  thread_local std::pair<fs::path, fs::file_time_type> listed;
  thread_local std::map<std::string, std::string> entries;
  std::error_code error;
  if (const std::pair now(fs::absolute(folder, error), fs::last_write_time(folder, error)); now != listed) {
    listed = now;
    entries.clear();
    for (fs::directory_iterator entry(folder, error); entry != end(entry); entry.increment(error))
      entries.emplace(lower(entry->path().filename().native()), entry->path().filename());
  }
  const auto found = entries.find(lower(name));
  return found == entries.end() ? std::nullopt : std::optional(found->second);
}

std::optional<std::string> in_any_case(const fs::path& path) {
  if (std::error_code ignored; path.empty() || fs::exists(path, ignored)) return path;
  const auto folder = path.has_relative_path() ? in_any_case(path.parent_path()) : std::nullopt;
  const auto name = folder ? entry_in_any_case(folder->empty() ? "." : *folder, path.filename()) : std::nullopt;
  return folder && name ? std::optional((fs::path(*folder) / *name).string()) : std::nullopt;
}

std::optional<std::string> find_spelling(std::string_view pattern, std::string_view version, std::string_view option) {
  if (auto path = in_any_case(fill_pattern(pattern, version, option))) return path;
  const std::size_t field = pattern.find("{version}");
  if (field == std::string_view::npos) return std::nullopt;
  for (const std::string_view spelling :
       {"{project}-{id}", "{project}_{id}", "{project}:{id}", "{project}{id}", "{id}"}) {
    if (spelling == "{id}" && is_bare_id(version.substr(version.rfind('/') + 1))) break;
    if (auto path = in_any_case(fill_pattern(std::string(pattern).replace(field, 9, spelling), version, option)))
      return path;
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

std::map<std::string, std::string> files_by_version(std::string_view pattern, std::string_view option) {
  fill_pattern(pattern, "", option);  // this throws for an unknown field
  std::string wildcards;
  std::string expression;
  std::vector<std::string_view> fields;
  while (!pattern.empty()) {
    const std::string_view plain = take_until(pattern, '{');
    expression += RE2::QuoteMeta(std::string(plain));
    for (const char c : plain) (wildcards += contains("*?[\\,}", {&c, 1}) ? "\\" : "") += c;
    if (pattern.empty()) break;
    const bool is_whole_name = fields.emplace_back(take_until(pattern, '}')) == "version";
    wildcards += is_whole_name ? "{*,*/*,*/*/*}" : "*";
    expression += is_whole_name ? "(.+)" : "([^/]+)";
  }

  glob_t found{};
  ::glob(wildcards.c_str(), GLOB_BRACE, nullptr, &found);  // NOLINT(concurrency-mt-unsafe): it expands no ~
  const std::vector<std::string> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  ::globfree(&found);

  const RE2 fits(expression, RE2::Latin1);
  std::map<std::string, std::string> files;
  std::vector<re2::StringPiece> parts(1 + fields.size());
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (fs::is_directory(path, ignored) ||
        !fits.Match(path, 0, path.size(), RE2::ANCHOR_BOTH, parts.data(), static_cast<int>(parts.size())))
      continue;
    std::map<std::string_view, std::string> field;
    for (std::size_t index = 0; index < fields.size(); ++index) field[fields[index]] = std::string(parts[index + 1]);
    const std::string both =
        field["project"] + (field["project"].empty() || field["id"].empty() ? "" : "/") + field["id"];
    files.emplace(field["version"].empty() ? both : field["version"], path);
  }
  return files;
}

std::string find_by_pattern(std::string_view pattern, std::string_view version, std::string_view option) {
  auto path = find_spelling(pattern, version, option);
  if (!path && numbered_folder(version) != version) path = find_spelling(pattern, numbered_folder(version), option);
  return path ? std::move(*path) : fill_pattern(pattern, version, option);
}

}  // namespace doric
