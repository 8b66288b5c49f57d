// Rankings as JSON or JSON Lines: lists in rank order, or objects with a number for each unit, perhaps by version.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/base/strings.hpp"
#include "io/base/words.hpp"
#include "io/files/json_file.hpp"
#include "io/rankings/ranking_layouts.hpp"

namespace doric {
namespace {

namespace dom = simdjson::dom;

constexpr std::string_view mixed_rows = "some rows name a version, and others do not";

bool is_container(dom::element value) { return value.is_array() || value.is_object(); }

// A range-for over a temporary result of simdjson would dangle.
dom::object members(dom::element value) { return value.get_object().value_unsafe(); }
dom::array items(dom::element value) { return value.get_array().value_unsafe(); }

// Some tools write their numbers as strings.
std::optional<double> as_number(dom::element value) {
  if (value.is_number()) return value.get_double().value_unsafe();
  return value.is_string() ? parse_number<double>(trim(value.get_string().value_unsafe())) : std::nullopt;
}

// The first text of an object under a key that fits.
std::optional<std::string> text_under(dom::element object, bool (*fits)(std::string_view)) {
  for (const auto [key, value] : members(object)) {
    if (std::string_view text; fits(key) && value.get(text) == simdjson::SUCCESS) return std::string(text);
  }
  return std::nullopt;
}

// The version that a row names. A bug's bare number, as text or as a JSON number, is put below the row's project.
std::optional<std::string> version_in(dom::element row) {
  if (!row.is_object()) return std::nullopt;
  std::optional<std::string> version = text_under(row, is_version_heading);
  for (const auto [key, value] : members(row)) {
    if (!version && is_version_heading(key) && value.is_uint64())
      version = std::to_string(value.get_uint64().value_unsafe());
  }
  const auto project = text_under(row, is_project_heading);
  return version && project && all_digits(*version) ? *project + "/" + *version : version;
}

class JsonRankingReader {
 public:
  JsonRankingReader(const JsonFile& json, const RankingRequest& request)
      : json_(json), request_(request), start_(json_.root()) {
    if (json_.root().at_pointer(request.pointer).get(start_) != simdjson::SUCCESS && !request.pointer.empty())
      json_.fail("", "it has nothing at " + quote(request.pointer));
    if (request.pointer.empty()) start_ = json_.root();
  }

  RankingList one_list() const { return list_in(start_, ""); }

  // For JSON Lines. A line is one entry, or else a whole list.
  void add_entries(RankingList& list) const {
    if (is_entry(start_)) return list.push_back(entry_of(start_, list.size(), ""));
    if (!list.empty())
      json_.fail("", "it has several lists; if they are those of versions, give its path without {fields}");
    list = one_list();
  }

  // For JSON Lines. It returns whether the line names a version.
  bool add_line(RankingsByVersion& all) const { return add_row(start_, all) || add_keyed_versions(start_, all); }

  // It is empty if the file names no versions.
  RankingsByVersion by_version() const {
    RankingsByVersion all;
    dom::element holder = start_;
    while (!add_keyed_versions(holder, all)) {
      if (holder.is_array()) add_rows(holder, all);
      // One key may wrap them all, as `buggy_methods` does.
      if (!holder.is_object() || members(holder).size() != 1) break;
      holder = members(holder).begin().value();
    }
    return all;
  }

 private:
  // Versions are named like `Lang-1` or `shop/cart`, and units like `a.c:1` or `B.f()`.
  static bool has_version_keys(dom::element object) {
    if (!object.is_object()) return false;
    for (const auto [key, value] : members(object)) {
      const bool is_named_so =
          (std::ranges::any_of(key, is_digit) || contains(key, "/")) && find_any(key, ":#(") == std::string_view::npos;
      if (!is_named_so || !(is_container(value) || value.is_null())) return false;
    }
    return members(object).size() > 0;
  }

  // As in `{"Lang": {"1": ...}}`. Below `Lang-1`, numbers are units.
  static bool has_project_keys(dom::element object) {
    if (!object.is_object()) return false;
    for (const auto [project, versions] : members(object)) {
      if (project.empty() || is_digit(project.back()) || !has_version_keys(versions)) return false;
      for (const auto [id, list] : members(versions)) {
        if (!all_digits(id)) return false;
      }
    }
    return members(object).size() > 0;
  }

  // Returns false, and adds nothing, unless the object's keys are projects or versions.
  bool add_keyed_versions(dom::element object, RankingsByVersion& all) const {
    if (has_project_keys(object)) {
      for (const auto [project, versions] : members(object)) {
        for (const auto [id, list] : members(versions)) set_list(fmt::format("{}/{}", project, id), list, all);
      }
      return true;
    }
    if (!has_version_keys(object)) return false;
    for (const auto [version, list] : members(object)) set_list(std::string(version), list, all);
    return true;
  }

  void add_rows(dom::element rows, RankingsByVersion& all) const {
    std::size_t without_version = 0;
    for (const dom::element row : items(rows)) without_version += add_row(row, all) ? 0 : 1;
    if (without_version > 0 && !all.empty()) json_.fail("", mixed_rows);
  }

  void set_list(const std::string& version, dom::element value, RankingsByVersion& all) const {
    if (!all.emplace(version, list_in(value, version)).second)
      json_.fail(version, "it has two lists for the version " + quote(version));
  }

  // A row names its version, and then one unit or a ranking.
  bool add_row(dom::element row, RankingsByVersion& all) const {
    const auto version = version_in(row);
    if (!version) return false;
    if (is_entry(row)) {
      RankingList& list = all[*version];
      list.push_back(entry_of(row, list.size(), *version));
    } else {
      set_list(*version, row, all);
    }
    return true;
  }

  static bool is_entry(dom::element item) {
    return item.is_string() || (item.is_object() && text_under(item, is_unit_heading)) ||
           (item.is_array() && items(item).size() == 2 && item.at(0).is_string() &&
            as_number(item.at(1).value_unsafe()));
  }

  static bool is_list_of_entries(dom::element value) {
    if (!value.is_array()) return false;
    for (const dom::element item : items(value)) {
      if (!is_entry(item)) return false;
    }
    return true;
  }

  // The number of an object that has several: that of the ranking's own name, its rank or score, or the only one.
  std::optional<double> number_in(dom::element object, std::string_view near) const {
    std::vector<std::pair<std::string_view, double>> numbers;
    for (const auto [key, value] : members(object)) {
      const bool is_label =
          is_one_of(heading_key(key), {"faulty", "buggy", "label", "line", "startline", "endline", "id"});
      if (const auto number = as_number(value);
          number && !is_label && !is_version_heading(key) && (value.is_number() || !is_unit_heading(key)))
        numbers.emplace_back(key, *number);
    }
    auto found = std::ranges::find(numbers, heading_key(request_.name),
                                   [](const auto& number) { return heading_key(number.first); });
    for (const auto fits : {request_.holds_ranks ? is_rank_heading : is_score_heading, is_rank_heading}) {
      if (found == numbers.end())
        found = std::ranges::find_if(numbers, [&](const auto& number) { return fits(number.first); });
    }
    if (found == numbers.end() && numbers.size() > 1)
      json_.fail(near, fmt::format("{} has several numbers, such as {} and {}: name the ranking after the one to take",
                                   quote(near), quote(numbers[0].first), quote(numbers[1].first)));
    if (numbers.empty()) return std::nullopt;
    const auto [key, number] = found == numbers.end() ? numbers[0] : *found;
    return request_.holds_ranks || is_rank_heading(key) || heading_key(key).ends_with("rank") ? -number : number;
  }

  double score_of(dom::element value, std::string_view name) const {
    if (value.is_null()) return NAN;
    if (value.is_object()) return number_in(value, name).value_or(NAN);
    const auto number = as_number(value);
    if (!number) json_.fail(name, "expected a number for each unit, but " + quote(name) + " has none");
    return request_.holds_ranks ? -*number : *number;
  }

  RankingEntry entry_of(dom::element item, std::size_t place, std::string_view near) const {
    const double by_place = -static_cast<double>(place + 1);
    if (item.is_string()) return {std::string(item.get_string().value_unsafe()), by_place};
    if (item.is_array())
      return {std::string(item.at(0).get_string().value_unsafe()), score_of(item.at(1).value_unsafe(), near)};
    const std::string name = *text_under(item, is_unit_heading);
    return {in_class(text_under(item, is_class_heading).value_or(""), name), number_in(item, name).value_or(by_place)};
  }

  using Found = std::vector<std::pair<std::string, dom::element>>;

  static void find_lists(dom::element object, const std::string& pointer, Found& found) {
    for (const auto [key, value] : members(object)) {
      if (is_list_of_entries(value)) found.emplace_back(pointer + "/" + std::string(key), value);
      if (value.is_object() && pointer.size() < 200) find_lists(value, pointer + "/" + std::string(key), found);
    }
  }

  RankingList list_in(dom::element value, std::string_view near) const {
    RankingList list;
    if (is_list_of_entries(value)) {
      for (const dom::element item : items(value)) list.push_back(entry_of(item, list.size(), near));
      return list;
    }
    if (value.is_null()) return list;
    if (!value.is_object()) json_.fail(near, "expected a list of units, or an object with a number for each");
    Found lists;
    if (!request_.holds_ranks) find_lists(value, "", lists);
    if (const auto own = std::ranges::find(lists, "/" + request_.name, &Found::value_type::first); own != lists.end())
      return list_in(own->second, near);
    if (std::ranges::any_of(lists, [](const auto& each) { return items(each.second).size() > 0; }))
      std::erase_if(lists, [](const auto& each) { return items(each.second).size() == 0; });
    if (lists.size() > 1 && items(lists[0].second).size() > 0) {
      json_.fail(
          near, fmt::format("it has several lists, such as {} and {}: {}", quote(lists[0].first), quote(lists[1].first),
                            near.empty() ? "put '#' and the right one after the pattern"
                                         : "name the ranking after the right one"));
    }
    if (!lists.empty()) return list_in(lists[0].second, near);
    for (const auto [unit, number] : members(value)) list.push_back({std::string(unit), score_of(number, unit)});
    return list;
  }

  const JsonFile& json_;
  const RankingRequest& request_;
  dom::element start_;
};

}  // namespace

std::optional<RankingsByVersion> read_json_ranking(const File& file, const RankingRequest& request, bool by_version) {
  RankingsByVersion all;
  std::size_t without_version = 0;
  for_each_json_document(file, [&](const JsonFile& json) {
    const JsonRankingReader reader(json, request);
    if (!json.is_one_line() && (file.extension() != ".jsonl" || !json.root().is_object())) {
      all = by_version ? reader.by_version() : RankingsByVersion{{"", reader.one_list()}};
    } else if (!by_version) {
      reader.add_entries(all[""]);
    } else {
      without_version += reader.add_line(all) ? 0 : 1;
      if (without_version > 0 && !all.empty()) json.fail("", mixed_rows);
    }
  });
  return all.empty() ? std::nullopt : std::optional(std::move(all));
}

}  // namespace doric
