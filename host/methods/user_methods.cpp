#include "host/methods/user_methods.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/methods/catalogue.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"

namespace doric {

Method user_method(std::string_view definition, std::string origin) {
  const std::size_t equals = std::min(definition.find('='), definition.size());
  std::string name = to_utf8(trim(definition.substr(0, equals)));
  const std::string_view rest = definition.substr(equals);
  if (rest.empty() || rest.starts_with("==") || method_key(name).empty() ||
      (name.ends_with('<') && contains(name, "("))) {
    throw Error(
        fmt::format("{}: expected NAME=EXPRESSION, as in mine=ef/(ef+ep), but found {}", origin, quote(definition)));
  }
  std::string formula = to_utf8(trim(rest.substr(1)));
  if (formula.size() > limits::formula_bytes)
    throw Error(
        fmt::format("{}: formula {} is past the limit of {} characters", origin, quote(name), limits::formula_bytes));
  Method method{std::move(name), "", std::string(user_family), std::move(formula), std::move(origin)};
  method.conditions_see_raw_counts = true;
  return method;
}

std::vector<Method> read_user_methods(const std::string& path) {
  std::vector<Method> methods;
  TextStream stream(File::on_disk(path));
  while (const auto line = stream.next_line()) {
    const std::string_view definition = trim(*line);
    if (definition.empty() || definition.starts_with('#')) continue;
    if (methods.size() == limits::formulas) stream.fail(fmt::format("past the limit of {} formulas", limits::formulas));
    methods.push_back(user_method(definition, fmt::format("{}:{}", path, stream.line())));
  }
  return methods;
}

}  // namespace doric
