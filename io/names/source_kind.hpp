// What a file's path says of its contents.
#pragma once

#include <string_view>

namespace doric {

// Returns whether the file is named as test runners name tests, such as `test_cart.py` or `CartTest.java`.
bool is_named_like_a_test(std::string_view path);
// Returns whether it is so named, or lies in a folder of tests. The path starts at the project's root.
bool is_test_code(std::string_view path);
// Returns false for documents, data, settings and images.
bool is_code(std::string_view path);

}  // namespace doric
