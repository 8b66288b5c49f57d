#include "host/methods/clues/place.hpp"

#include <algorithm>
#include <map>

#include "io/base/strings.hpp"
#include "io/names/location.hpp"

namespace doric::clues {
namespace {

std::vector<std::string> words_between(std::string_view text, std::string_view separators) {
  std::vector<std::string> words;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    if (end > 0) words.push_back(lower(text.substr(0, end)));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return words;
}

// Go's `(*Cart).total` has its brackets first, and they hold no parameters.
std::vector<std::string> qualified_parts(std::string_view name) {
  std::size_t open = name.find('(');
  while (open != std::string_view::npos && (open == 0 || name[open - 1] == '.' || name[open - 1] == ':'))
    open = name.find('(', open + 1);
  return words_between(name.substr(0, open), ".:#${()* ");
}

Scope scope_of(std::string_view name) {
  const Location location = locate(name);
  Scope scope{file_parts(location.path), {}, ""};
  if (scope.file.empty()) return scope;
  std::string_view inside = location.method.empty() ? location.class_name : location.method;
  if (!location.java) inside.remove_prefix(std::min(inside.find_first_of(":#", 2), inside.size()));
  scope.owners = qualified_parts(inside);
  if (!location.method.empty() && !scope.owners.empty()) {
    scope.function = std::move(scope.owners.back());
    scope.owners.pop_back();
  }
  // A Java name starts with its package and its outermost class, which the file has said already.
  const auto outermost = std::find(scope.owners.rbegin(), scope.owners.rend(), scope.file.back());
  if (location.java) scope.owners.erase(scope.owners.begin(), outermost.base());
  if (scope.function == "<init>") scope.function = scope.owners.empty() ? scope.file.back() : scope.owners.back();
  return scope;
}

}  // namespace

std::vector<std::string> file_parts(std::string_view path) {
  const std::size_t dot = path.find_last_of("./");
  return words_between(dot != std::string_view::npos && path[dot] == '.' ? path.substr(0, dot) : path, "./\\");
}

std::string bare_function(std::string_view name) {
  std::vector<std::string> parts = qualified_parts(name);
  return parts.empty() ? "" : std::move(parts.back());
}

Places::Places(const Version& version, std::span<const std::uint32_t> suspect_units) {
  std::map<Scope, std::uint32_t> scope_numbers;
  std::map<std::vector<std::string>, std::uint32_t> file_numbers;
  std::string_view last_head;
  Place place{};
  of_suspect.reserve(suspect_units.size());
  for (const std::uint32_t unit : suspect_units) {
    const bool has_function = version.functions.size() != 0 && !version.functions[unit].empty();
    const std::string_view name = has_function ? version.functions[unit] : version.units[unit];
    place.line = trailing_line(version.units[unit]);
    // Neighbours mostly differ in their line alone, and then the name is not taken apart again.
    const std::string_view head = has_function ? name : without_line(name);
    if (head != last_head || of_suspect.empty()) {
      Scope scope = scope_of(name);
      place.file = file_numbers.try_emplace(scope.file, file_numbers.size()).first->second;
      place.scope = scope_numbers.try_emplace(scope, scopes.size()).first->second;
      if (place.scope == scopes.size()) scopes.push_back(std::move(scope));
      last_head = head;
    }
    of_suspect.push_back(place);
  }
}

}  // namespace doric::clues
