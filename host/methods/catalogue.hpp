// The methods that Doric knows by name.
#pragma once

#include <span>

#include "host/methods/user_methods.hpp"

namespace doric {

// The likelihoods, the rows of measures.tsv, and then the family `multi`.
const std::vector<Method>& catalogue();

// Names match without regard to case, '-', '_' or spaces.
std::string method_key(std::string_view name);

// The methods with these names, aliases or families, or all but `multi` if there are no names; then the user's own.
std::vector<Method> choose_methods(std::span<const std::string> names, std::vector<Method> user_methods = {});

// Exactly one, by name or alias.
Method find_method(std::string_view name, std::span<const Method> user_methods = {});

// Returns the one method of the catalogue that has this name or alias, or null.
const Method* find_in_catalogue(std::string_view name);
// With no coverage only the user's methods can run, and they may have the catalogue's names. Throws for any other name.
std::vector<Method> choose_outside_methods(std::span<const std::string> names, std::vector<Method> user_methods);

// Returns the name of the one method of the catalogue that is so called, and any other name as it is.
std::string resolve_alias(std::string_view name);

}  // namespace doric
