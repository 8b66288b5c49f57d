#include "host/methods/user_methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "host/methods/catalogue.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/base/version_pattern.hpp"
#include "io/formats/ranking_file.hpp"
#include "io/text/text_stream.hpp"

namespace doric {
namespace {

std::vector<Key> read_keys(const std::string& name, const std::string& path, const Version& version,
                           std::vector<MethodWarning>& remarks) {
  std::vector<Key> keys(version.units.size(), nan_key);
  if (std::error_code error; std::filesystem::status(path, error).type() == std::filesystem::file_type::not_found) {
    remarks.push_back({name + ": files that are missing, so that all suspects tie", 1, path});
    return keys;
  }
  const OutsideRanking ranking = read_ranking(File::on_disk(path), version);
  std::ranges::transform(ranking.scores, keys.begin(),
                         [](const std::optional<double>& score) { return score ? outside_key(*score) : nan_key; });
  if (!ranking.unmatched.empty()) {
    remarks.push_back(
        {name + ": names that match no unit", ranking.unmatched.size(), quote(ranking.unmatched[0]) + " in " + path});
  } else if (std::ranges::count(keys, nan_key) == std::ssize(keys)) {
    remarks.push_back({name + ": files that are empty, so that all suspects tie", 1, path});
  }
  return keys;
}

}  // namespace

Method outside_method(std::string name, std::string meaning, std::string origin, OutsideSource source) {
  return {std::move(name),    "", std::string(user_family), std::move(meaning), std::move(origin),
          &outside_technique, "", std::move(source)};
}

Method ranking_method(std::string_view definition, std::string origin) {
  std::string_view rest = definition;
  const std::string name = to_utf8(trim(take_until(rest, '=')));
  if (rest.empty() || method_key(name).empty())
    throw Error(fmt::format("{}: expected NAME=PATTERN, as in 'gz=corpus/{{version}}/ranking.csv', but found {}",
                            origin, quote(definition)));
  fill_pattern(rest, "", "--ranking");
  return outside_method(
      name, "ranking " + to_utf8(rest), std::move(origin),
      [name, pattern = std::string(rest)](const VersionToRank& subject, std::vector<MethodWarning>& remarks) {
        return read_keys(name, fill_pattern(pattern, subject.name, "--ranking"), subject.version, remarks);
      });
}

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
  return {std::move(name), "", std::string(user_family), std::move(formula), std::move(origin)};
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
