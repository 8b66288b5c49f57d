// The user's own formulas.
#pragma once

#include "host/methods/techniques/method.hpp"

namespace doric {

// Makes a method from `NAME=EXPR`. The expression is checked when it is compiled.
Method user_method(std::string_view definition, std::string origin);

// One definition a line; empty lines and those that start with '#' are passed over.
std::vector<Method> read_user_methods(const std::string& path);

}  // namespace doric
