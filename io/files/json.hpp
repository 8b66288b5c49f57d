// Says where JSON text goes wrong, which simdjson's tree parser does not.
#pragma once

#include "io/base/error.hpp"

namespace doric {

void check_json_depth(std::string_view text, std::string_view path);

// Python writes NaN and Infinity bare, and half a surrogate pair for a byte that is not UTF-8. This makes strings of
// those numbers, and plain text of such an escape. It moves no line.
std::string mend_python_json(std::string_view text);

// Returns the error for text that failed to parse.
InputError json_syntax_error(std::string_view text, std::string_view path);

}  // namespace doric
