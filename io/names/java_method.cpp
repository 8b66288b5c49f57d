#include "io/names/java_method.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "io/base/strings.hpp"

namespace doric {
namespace {

constexpr std::size_t none = std::string_view::npos;

std::string without_generics(std::string_view text) {
  std::string plain;
  int depth = 0;
  for (const char c : text) {
    depth += c == '<' ? 1 : 0;
    if (depth == 0) plain += c;
    depth -= c == '>' && depth > 0 ? 1 : 0;
  }
  return plain;
}

std::string_view last_part(std::string_view name) { return name.substr(name.find_last_of("./$") + 1); }

// Returns the bare type from `final java.util.Map.Entry... entries`.
std::string simple_type(std::string_view declaration) {
  const auto dimensions = std::ranges::count(declaration, '[') + (contains(declaration, "...") ? 1 : 0);
  std::string_view type = take_token(declaration, " [");
  while (type == "final" || type.starts_with('@')) type = take_token(declaration, " [");
  std::string simple(last_part(type.substr(0, type.find("..."))));
  for (std::ptrdiff_t count = 0; count < dimensions; ++count) simple += "[]";
  return simple;
}

// Reads the types from the virtual machine's `[ILjava/lang/String;`.
std::vector<std::string> descriptor_types(std::string_view codes) {
  constexpr std::string_view letters = "BCDFIJSZ";
  constexpr std::array<std::string_view, 8> primitives{"byte", "char", "double", "float",
                                                       "int",  "long", "short",  "boolean"};
  std::vector<std::string> types;
  for (std::string brackets; !codes.empty();) {
    const char code = codes[0];
    codes.remove_prefix(1);
    if (code == '[') brackets += "[]";
    if (code == 'L') types.push_back(std::string(last_part(take_until(codes, ';'))) + std::exchange(brackets, ""));
    if (letters.find(code) != none)
      types.push_back(std::string(primitives[letters.find(code)]) + std::exchange(brackets, ""));
  }
  return types;
}

std::vector<std::string> parameter_types(std::string_view list, std::string_view after) {
  if (!after.empty() && !after.starts_with(' ') && !after.starts_with(':')) return descriptor_types(list);
  std::vector<std::string> types;
  const std::string plain = without_generics(list);
  for (const std::string_view declaration : split(plain, ',')) {
    if (!trim(declaration).empty()) types.push_back(simple_type(declaration));
  }
  return types;
}

// Returns the name with dots alone. JaCoCo's `a/B.java:B$C.f` and GZoltar's `a[B.java<a.B$C{f` both repeat the class.
std::string dotted_name(std::string_view head) {
  if (contains(head, ".java<")) head.remove_prefix(head.find(".java<") + 6);
  const bool is_special = head.ends_with("<init>") || head.ends_with("<clinit>");
  const std::size_t special = is_special ? head.rfind('<') : head.size();
  std::string text = without_generics(head.substr(0, special)) + std::string(head.substr(special));
  if (const std::size_t file = text.find(".java:"); file != none)
    text.erase(text.rfind('/', file) + 1, file + 6 - (text.rfind('/', file) + 1));
  // A constructor of a nested class may be named `Outer$Inner`.
  if (const std::size_t hash = text.find('#');
      hash != none && contains(text.substr(hash), "$") && text.substr(0, hash).ends_with(text.substr(hash + 1)))
    text.replace(hash + 1, none, "<init>");
  std::string name;
  for (std::string_view rest = text, part; !(part = take_token(rest, "./$#:{")).empty();)
    (name += name.empty() ? "" : ".") += part;
  return name;
}

}  // namespace

std::optional<JavaMethod> parse_java_method(std::string_view text) {
  const std::size_t open = text.find('(');
  const std::size_t close = text.rfind(')');
  if (open != none && (close == none || close < open)) return std::nullopt;
  JavaMethod method{dotted_name(trim(text.substr(0, open))), {}};
  const std::size_t dot = method.name.rfind('.');
  if (dot == none || is_digit(method.name[dot + 1]) || contains(method.name, " ")) return std::nullopt;
  if (last_part(std::string_view(method.name).substr(0, dot)) == last_part(method.name))
    method.name.replace(dot + 1, none, "<init>");
  if (open != none)
    method.parameters = parameter_types(text.substr(open + 1, close - open - 1), text.substr(close + 1));
  return method;
}

bool JavaMethod::compiles_to(const JavaMethod& compiled, bool only_to_object) const {
  if (!parameters || !compiled.parameters) return false;
  std::span<const std::string> theirs = *compiled.parameters;
  if (theirs.size() == parameters->size() + 1 && name.ends_with(".<init>") && contains(name, theirs[0] + "."))
    theirs = theirs.subspan(1);
  return std::ranges::equal(*parameters, theirs, [&](std::string_view own, std::string_view other) {
    const std::string_view base = own.substr(0, own.find('['));
    const bool is_variable = !base.empty() && base.size() <= 2 && lower(base[0]) != base[0];
    return own == other || (is_variable && !other.empty() && lower(other[0]) != other[0] &&
                            (!only_to_object || other.substr(0, other.find('[')) == "Object") &&
                            std::ranges::count(own, '[') == std::ranges::count(other, '['));
  });
}

}  // namespace doric
