#include "io/names/location.hpp"

#include <algorithm>
#include <filesystem>

#include "io/base/strings.hpp"

namespace doric {
namespace {

constexpr std::size_t none = std::string_view::npos;

// Nested classes live in the file of the outermost one.
std::string java_path(std::string_view package, std::string_view class_name) {
  std::string path(package);
  if (!path.empty()) path += '.';
  path += class_name.substr(0, class_name.find('$', 1));
  std::ranges::replace(path, '.', '/');
  return path + ".java";
}

std::string java_path(std::string_view qualified) {
  const std::size_t dot = qualified.rfind('.');
  return dot == none ? java_path("", qualified) : java_path(qualified.substr(0, dot), qualified.substr(dot + 1));
}

bool is_file_name(std::string_view text) {
  if (find_any(text, "/\\") != none) return true;
  const std::size_t dot = text.rfind('.');
  if (dot == none) return false;
  const std::string_view suffix = text.substr(dot + 1);
  return !suffix.empty() && suffix.size() <= 6 && !contains(text, "$") && suffix == lower(suffix);
}

// `head` is `package[File.java<package.Class{method(types)`.
void locate_verbose(std::string_view head, Location& location) {
  const std::size_t open = head.find('<') + 1;
  const std::size_t close = head.find('{', open);
  location.class_name = head.substr(0, close);
  if (close != none) location.method = head;
  location.path = java_path(location.class_name.substr(open));
  location.java = true;
}

// `head` is `package$Class` or `package$Class#method(types)`.
void locate_packaged(std::string_view head, Location& location) {
  location.class_name = head.substr(0, head.find('#'));
  if (location.class_name.size() < head.size()) location.method = head;
  const std::size_t dollar = location.class_name.find('$');
  location.path = java_path(head.substr(0, dollar), location.class_name.substr(dollar + 1));
  location.java = true;
}

// `head` is a file or a class, and then perhaps a method.
void locate_plain(std::string_view head, Location& location) {
  const bool drive = head.size() > 2 && head[1] == ':' && (head[2] == '\\' || head[2] == '/');
  std::size_t end = head.find_first_of(":#", drive ? 2 : 0);
  if (end == none && head.ends_with(')')) end = head.rfind('.', head.find('('));
  if (end != none) location.method = head;
  const std::string_view owner = head.substr(0, end);
  if (is_file_name(owner)) {
    location.path = normal_path(owner);
  } else if (location.line != 0 || end != none || contains(owner, ".")) {
    location.class_name = owner;
    location.path = java_path(owner);
    location.java = true;
  }
}

}  // namespace

std::uint32_t trailing_line(std::string_view name) {
  std::uint32_t line = 0;
  std::size_t end = name.size();
  for (std::uint32_t scale = 1; end > 0 && is_digit(name[end - 1]) && scale < 1'000'000'000; scale *= 10) {
    line += scale * static_cast<std::uint32_t>(name[--end] - '0');
  }
  return end > 0 && (name[end - 1] == ':' || name[end - 1] == '#') ? line : 0;
}

Location locate(std::string_view name) {
  Location location;
  location.line = trailing_line(name);
  const std::size_t mark = location.line == 0 ? none : name.find_last_of(":#");
  const std::string_view head = name.substr(0, mark);
  const std::string_view owner = head.substr(0, find_any(head, "#:("));
  const bool short_style = mark != none && name[mark] == '#';
  // In `package$Class` the dollar ends the package, while in `package.Class$Inner` it follows a class.
  const std::string_view before_dollar = owner.substr(0, owner.find('$'));
  const std::string_view last_word = before_dollar.substr(before_dollar.rfind('.') + 1);
  const bool after_package = last_word.empty() || lower(last_word[0]) == last_word[0] || contains(head, "#");
  if (short_style && contains(owner, "<")) {
    locate_verbose(head, location);
  } else if (!short_style && contains(owner, "$") && after_package && !is_file_name(owner)) {
    locate_packaged(head, location);
  } else {
    locate_plain(head, location);
  }
  return location;
}

std::string normal_path(std::string_view path) {
  std::string plain(path);
  std::ranges::replace(plain, '\\', '/');
  return contains(plain, "./") ? std::filesystem::path(plain).lexically_normal().string() : plain;
}

bool paths_match(std::string_view a, std::string_view b) {
  if (a.size() < b.size()) std::swap(a, b);
  return !b.empty() && a.ends_with(b) && (a.size() == b.size() || a[a.size() - b.size() - 1] == '/');
}

}  // namespace doric
