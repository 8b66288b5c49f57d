// Says where JSON text goes wrong, which simdjson's tree parser does not.
#pragma once

#include "io/base/error.hpp"

namespace doric {

void check_json_depth(std::string_view text, std::string_view path);

// Python writes NaN and Infinity bare, which JSON does not allow. This makes strings of them, and moves no line.
std::string quote_non_finite_numbers(std::string_view text);

// For text that failed to parse.
InputError json_syntax_error(std::string_view text, std::string_view path);

}  // namespace doric
