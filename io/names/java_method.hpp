// Compares the spellings of a Java method that tools use, such as `a$B#f(java.lang.String,int)` and `a.B::f`.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace doric {

struct JavaMethod {
  // The package, the classes and the method, with dots between. A constructor is `<init>`.
  std::string name;
  // Simple type names, without generics and with `[]` for varargs. It is unset if the spelling has no list.
  std::optional<std::vector<std::string>> parameters;

  // Returns whether the parameters are the same once the compiler has erased type variables, and has given the
  // constructor of an inner class its outer object. With `only_to_object`, type variables have no bound.
  bool compiles_to(const JavaMethod& compiled, bool only_to_object = false) const;
};

// Gives nothing for a name that is not shaped like a method's.
std::optional<JavaMethod> parse_java_method(std::string_view text);

}  // namespace doric
