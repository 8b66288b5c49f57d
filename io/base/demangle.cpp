#include "io/base/demangle.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "io/base/strings.hpp"

namespace doric {

// In Rust's v0 scheme, `N` and a letter open each part, `C` the crate, and `s..._` tells namesakes apart.
std::string rust_path(std::string_view name) {
  if (!name.starts_with("_RN")) return std::string(name);
  std::string_view rest = name.substr(2);
  std::size_t parts = 1;
  for (; rest.size() > 2 && rest[0] == 'N'; rest.remove_prefix(2)) ++parts;
  if (!rest.starts_with('C')) return std::string(name);
  rest.remove_prefix(1);
  std::string path;
  for (; parts > 0; --parts) {
    if (rest.starts_with('s')) take_until(rest, '_');
    const std::size_t digits = rest.starts_with('0') ? 1 : std::min(rest.find_first_not_of("0123456789"), rest.size());
    const auto size = parse_number<std::uint32_t>(rest.substr(0, digits));
    rest.remove_prefix(digits + (rest.substr(digits).starts_with('_') ? 1 : 0));
    if (!size || *size > rest.size()) return std::string(name);
    path.append(path.empty() ? "" : "::").append(*size == 0 ? "{closure}" : rest.substr(0, *size));
    rest.remove_prefix(*size);
  }
  return path;
}

std::string plain_function_name(std::string_view name) {
  const std::unique_ptr<char, void (*)(void*)> whole(
      name.starts_with("_Z") ? abi::__cxa_demangle(std::string(name).c_str(), nullptr, nullptr, nullptr) : nullptr,
      std::free);
  if (!whole) return std::string(name);
  std::string_view rest = whole.get();
  std::string plain;
  for (int depth = 0; !rest.empty(); rest.remove_prefix(1)) {
    constexpr std::string_view anonymous = "(anonymous namespace)::";
    if (rest.starts_with(anonymous)) rest.remove_prefix(anonymous.size());
    if (depth == 0 && plain.ends_with("operator") && !is_letter(rest[0]))
      return plain.append(rest.substr(0, rest.find('(', 1)));
    if (depth == 0 && rest[0] == '(') break;
    if (contains("<[(", rest.substr(0, 1))) ++depth;
    if (depth == 0) plain += rest[0];
    if (plain.ends_with(' ')) plain.clear();  // what stands before a space is the result's type
    if (contains(">])", rest.substr(0, 1))) --depth;
  }
  return plain;
}

}  // namespace doric
