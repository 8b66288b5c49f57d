// Divides the versions into the folds of a cross-validation.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace doric {

struct Folds {
  std::uint32_t count = 0;
  bool are_projects = false;
  std::vector<std::uint32_t> of_version;  // repeat after repeat
};

// Throws unless the text is empty, `project` or a number from 2.
void check_folds_option(std::string_view wanted);
// `wanted` is what --folds says. Throws if there are fewer versions or projects than it needs.
Folds make_folds(std::span<const std::string_view> names, std::string_view wanted, std::uint32_t repeats,
                 std::uint32_t seed);

}  // namespace doric
