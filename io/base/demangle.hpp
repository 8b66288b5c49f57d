// The names that people know functions by, from those that compilers give them.
#pragma once

#include <string>
#include <string_view>

namespace doric {

// A plain Rust function's path, as in `toy::tests::adds`. Any other name comes back as it is.
std::string rust_path(std::string_view name);

// A C++ function with its scopes, but with no types. A name that is not mangled comes back as it is.
std::string plain_function_name(std::string_view name);

}  // namespace doric
