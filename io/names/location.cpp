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

struct Lines {
  std::size_t mark = none;  // the place of the sign before them
  std::uint32_t first = 0;
  std::uint32_t last = 0;
};

// Removes the sign, perhaps an L, and a number from the front of the text. It returns 0 if they are not there.
std::uint32_t take_number(std::string_view& text, std::string_view signs) {
  if (text.empty() || !contains(signs, text.substr(0, 1))) return 0;
  const char* const start = text.data() + (text.substr(1).starts_with('L') ? 2 : 1);
  std::uint32_t number = 0;
  const char* const end = std::from_chars(start, text.data() + text.size(), number).ptr;
  if (number != 0) text = {end, text.data() + text.size()};
  return number;
}

// Reads `:12`, `#L12`, `@12`, `:12-15`, and `:12:5` or `:12:5-15:9` with columns, at the end of a name.
Lines find_lines(std::string_view name) {
  if (name.empty() || !is_digit(name.back())) return {};
  std::size_t mark = name.size() - 1;
  while (mark > 0 && (is_digit(name[mark]) || name[mark] == ':' || name[mark] == '-' || name[mark] == 'L')) --mark;
  for (; mark != none; mark = name.find(':', mark + 1)) {
    std::string_view rest = name.substr(mark);
    const std::uint32_t first = take_number(rest, ":#@");
    if (first == 0) continue;
    if (rest.empty()) return {mark, first, first};
    const bool has_column = take_number(rest, ":") != 0;
    const std::uint32_t second = take_number(rest, "-");
    const bool ends_in_column = has_column && take_number(rest, ":") == 0;
    if (rest.empty()) return {mark, first, ends_in_column ? first : std::max(first, second)};
  }
  return {};
}

}  // namespace

std::uint32_t trailing_line(std::string_view name) { return find_lines(name).first; }

std::string_view without_line(std::string_view name) { return name.substr(0, find_lines(name).mark); }

Location locate(std::string_view name) {
  Location location;
  const auto [mark, first, last] = find_lines(name);
  location.line = first;
  location.last_line = last;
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

std::string name_in_owner(std::string_view file, std::string_view class_name, std::string_view member, bool for_line) {
  std::string owner(class_name);
  // Some tools put the class under `file`, and a Java file is named after its class.
  const bool is_java_member = file.ends_with(".java") && !member.empty() && !for_line;
  if (owner.empty() && (!is_file_name(file) || is_java_member))
    owner = is_java_member ? file.substr(0, file.size() - 5) : file;
  const std::string_view head = member.substr(0, member.find('('));
  if (find_any(head, "#/") != none || trailing_line(member) != 0 || (contains(head, ":") && !is_file_name(file)))
    return std::string(member);

  const bool needs_file = is_file_name(file) && (for_line || member.empty() || !file.ends_with(".java") ||
                                                 (!class_name.empty() && !contains(class_name, ".")));
  if (member.empty()) return needs_file && (for_line || owner.empty()) ? std::string(file) : owner;
  const bool has_owner = owner.empty() || contains(head, owner.substr(owner.find_last_of("./$") + 1) + ".");
  const std::string whole =
      has_owner ? std::string(member) : owner + (for_line && !needs_file ? "#" : ".") + std::string(member);
  return needs_file ? std::string(file) + ":" + whole : whole;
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
