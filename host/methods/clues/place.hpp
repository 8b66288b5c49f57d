// Where a suspect lies in the program, as far as its name says.
#pragma once

#include <span>

#include "io/model/version.hpp"

namespace doric::clues {

// What the neighbouring lines of one function have in common. All is in lower case.
struct Scope {
  std::vector<std::string> file;    // its folders or packages, and then its stem; empty if unknown
  std::vector<std::string> owners;  // the classes or functions around the function
  std::string function;             // empty if unknown

  auto operator<=>(const Scope&) const = default;
};

struct Place {
  std::uint32_t scope;
  std::uint32_t file;  // scopes of one file share this number
  std::uint32_t line;  // 0 if unknown
};

struct Places {
  Places(const Version& version, std::span<const std::uint32_t> suspect_units);

  std::vector<Scope> scopes;
  std::vector<Place> of_suspect;
};

// `a/b.py` gives `a` and `b`.
std::vector<std::string> file_parts(std::string_view path);
// `shop::Cart::total(int)` and `(*Cart).total` give `total`.
std::string bare_function(std::string_view name);

}  // namespace doric::clues
