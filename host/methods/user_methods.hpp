// The user's own methods: formulas, and rankings that another tool made.
#pragma once

#include "host/methods/techniques/method.hpp"

namespace doric {

// From `NAME=EXPR`. The expression is checked when it is compiled.
Method user_method(std::string_view definition, std::string origin);

// One definition a line; empty lines and those that start with '#' are passed over.
std::vector<Method> read_user_methods(const std::string& path);

// From `NAME=PATTERN`, where the pattern gives each version's file.
Method ranking_method(std::string_view definition, std::string origin);

Method outside_method(std::string name, std::string meaning, std::string origin, OutsideSource source);

}  // namespace doric
