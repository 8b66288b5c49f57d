#include "host/methods/columns/features.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"
#include "io/model/version.hpp"
#include "io/names/version_id.hpp"
#include "io/names/version_pattern.hpp"
#include "io/rankings/feature_table.hpp"

namespace doric {
namespace {

constexpr std::string_view no_name = "features";

bool is_name_character(char c) { return is_letter(c) || is_digit(c) || c == '_'; }

// `Lines of code (%)` becomes `Lines_of_code`, and `2nd` becomes `column_2nd`.
std::string name_in_formulas(std::string_view prefix, std::string heading) {
  std::ranges::replace_if(heading, std::not_fn(is_name_character), ' ');
  std::string name(prefix == no_name ? "" : prefix);
  for (std::string_view rest = heading, word; !(word = take_token(rest, " ")).empty();)
    (name += name.empty() ? "" : "_") += word;
  return !name.empty() && is_letter(name[0]) ? name : "column_" + name;
}

OutsideList as_list(std::shared_ptr<const FeatureRows> rows, std::string path, const std::string& roles,
                    const Version& version) {
  OutsideList list{{}, false, std::move(path), roles, true, std::move(rows)};
  list.entries.reserve(list.features->units.size());
  for (const std::string& unit : list.features->units) list.entries.push_back({unit});
  match_entries(list, version, list.features->unit_columns);
  return list;
}

Method as_source(const std::string& name, const std::string& path, const FeatureTable& table,
                 std::vector<std::string> versions, OutsideSource source) {
  FeatureSource offered{{}, std::move(versions), !table.by_version.begin()->second.is_faulty.empty()};
  for (const std::string& heading : table.headings) offered.names.push_back(name_in_formulas(name, heading));
  Method method = outside_method(name, "table " + to_utf8(path), "--features", std::move(source));
  method.features = std::make_shared<const FeatureSource>(std::move(offered));
  return method;
}

Method from_one_file(const std::string& name, const File& file, const std::string& columns) {
  const auto table = std::make_shared<const FeatureTable>(read_features(file, name, columns));
  std::vector<std::string> versions;
  std::map<std::string, std::shared_ptr<const FeatureRows>> by_key;
  for (const auto& [version, rows] : table->by_version) {
    if (!version.empty()) versions.push_back(version);
    if (!by_key.try_emplace(name_key(version), table, &rows).second)
      throw InputError(file.path(), 0, "it has rows for the version " + quote(version) + " under different spellings");
  }
  Method method =
      as_source(name, file.path(), *table, std::move(versions), [=, path = file.path()](const VersionToRank& asked) {
        const auto* rows =
            by_key.contains("")
                ? &by_key.at("")
                : find_by_version(by_key, asked.name, asked.projects != nullptr ? *asked.projects : Projects());
        return rows != nullptr ? as_list(*rows, path, table->roles, asked.version)
                               : OutsideList{{}, true, fmt::format("{} in {}", asked.name, path)};
      });
  method.fingerprint = [hash = file.fingerprint(0, true)](std::string_view /*version*/) { return hash; };
  return method;
}

// The first file says which features there are.
Method from_each_versions_file(const std::string& name, const std::string& pattern, const HowToRead& how) {
  const std::map<std::string, std::string> files = files_by_version(pattern, "--features");
  if (files.empty()) throw InputError(pattern, 0, "no file fits this pattern of --features");
  const FeatureTable first = read_features(File::on_disk(files.begin()->second), name, how.columns);
  std::vector<std::string> versions;
  versions.reserve(files.size());
  for (const auto& [version, path] : files) versions.push_back(to_utf8(version));

  Method method =
      as_source(name, pattern, first, std::move(versions), [=, headings = first.headings](const VersionToRank& asked) {
        const std::string path = find_by_pattern(pattern, asked.name, "--features");
        if (std::error_code ignored; !std::filesystem::exists(path, ignored)) return OutsideList{{}, true, path};
        const EncodingScope encoding(how.encoding);
        FeatureTable table = read_features(File::on_disk(path), name, how.columns, headings);
        if (table.by_version.size() > 1)
          throw InputError(path, 0, "it holds several versions, so give its path without {fields}");
        FeatureRows rows = table.by_version.empty() ? FeatureRows() : std::move(table.by_version.begin()->second);
        return as_list(std::make_shared<const FeatureRows>(std::move(rows)), path, table.roles, asked.version);
      });
  method.fingerprint = [pattern](std::string_view version) {
    return File::on_disk(find_by_pattern(pattern, version, "--features")).fingerprint(0, true);
  };
  return method;
}

}  // namespace

std::string features_name(std::string_view definition) {
  const std::string_view name = definition.substr(0, definition.find('='));
  std::error_code ignored;
  const bool is_named = !name.empty() && name != definition && std::ranges::all_of(name, is_name_character) &&
                        !std::filesystem::exists(definition, ignored);
  return std::string(is_named ? name : no_name);
}

Method features_source(std::string_view definition, const HowToRead& how) {
  const std::string name = features_name(definition);
  const std::string path(definition.substr(definition.starts_with(name + "=") ? name.size() + 1 : 0));
  return is_version_pattern(path) ? from_each_versions_file(name, path, how)
                                  : from_one_file(name, rereadable_file(path), how.columns);
}

Method features_from_text(std::string_view text, const std::string& columns) {
  return from_one_file(std::string(no_name), File::in_memory("of features", text), columns);
}

}  // namespace doric
