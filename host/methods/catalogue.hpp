// The methods that Doric knows by name, and the user's own.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace doric {

enum class MethodKind : std::uint8_t { causal, updated, fault_likelihood, formula };

struct Method {
  std::string name;
  std::string aliases;  // separated by commas
  std::string family;
  std::string formula;  // for a likelihood, its meaning in the paper's language
  std::string origin;   // for a user's formula, where it was given
  MethodKind kind = MethodKind::formula;
};

inline constexpr std::string_view user_family = "user";

// The three likelihoods, then the rows of measures.tsv.
const std::vector<Method>& catalogue();

// Names match without regard to case, '-', '_' or spaces.
std::string method_key(std::string_view name);

// The methods with these names, aliases or families, or all if there are no names; then the user's own.
std::vector<Method> choose_methods(std::span<const std::string> names, std::span<const Method> user_methods = {});

// Exactly one, by name or alias.
Method find_method(std::string_view name, std::span<const Method> user_methods = {});

// From `NAME=EXPR`. The expression is checked.
Method user_method(std::string_view definition, std::string origin);

// One definition a line; empty lines and those that start with '#' are passed over.
std::vector<Method> read_user_methods(const std::string& path);

}  // namespace doric
