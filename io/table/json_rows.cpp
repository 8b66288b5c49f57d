#include "io/table/json_rows.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "io/base/strings.hpp"
#include "io/files/json_file.hpp"
#include "io/names/location.hpp"
#include "io/table/roles.hpp"

namespace doric {
namespace {

namespace dom = simdjson::dom;

constexpr std::string_view mixed_rows = "some rows name a version, and others do not";

bool is_container(dom::element value) { return value.is_array() || value.is_object(); }
// A range-for over a temporary result of simdjson would dangle.
dom::object members(dom::element value) { return value.get_object().value_unsafe(); }
dom::array items(dom::element value) { return value.get_array().value_unsafe(); }

std::string text_of(dom::element value) {
  if (value.is_string()) return std::string(trim(value.get_string().value_unsafe()));
  if (value.is_double()) return fmt::format("{}", value.get_double().value_unsafe());
  return value.is_null() ? "" : simdjson::minify(value);
}

// Returns whether every key of the object, and there is one, passes the test with its value.
template <class Test>
bool has_only(dom::element object, Test test) {
  if (!object.is_object()) return false;
  for (const auto [key, value] : members(object)) {
    if (!test(key, value)) return false;
  }
  return members(object).size() > 0;
}

// Versions are named like `Lang-1`, `shop:1` or `shop/cart`, and units like `a.c:1` or `B.f()`.
bool has_version_keys(dom::element object) {
  return has_only(object, [](std::string_view key, dom::element value) {
    return (std::ranges::any_of(key, is_digit) || contains(key, "/")) && !looks_like_place(key) &&
           (is_container(value) || value.is_null());
  });
}

// Returns whether the keys are projects, as in `{"Lang": {"1": ...}}`. Below `Lang-1`, numbers are units.
bool has_project_keys(dom::element object) {
  return has_only(object, [](std::string_view key, dom::element versions) {
    return !key.empty() && !is_digit(key.back()) && has_version_keys(versions) &&
           has_only(versions, [](std::string_view id, dom::element /*list*/) { return all_digits(id); });
  });
}

bool has_place_keys(dom::element object) {
  return object.is_object() && members(object).size() > 0 && looks_like_place(members(object).begin().key());
}

// Returns whether the value is a row, as in `["a.c:1", 0.5]`.
bool is_tuple(dom::element value) {
  if (!value.is_array() || items(value).size() < 2) return false;
  bool has_number = false;
  for (const dom::element item : items(value)) {
    if (is_container(item)) return false;
    has_number = has_number || !item.is_string() || parse_real(text_of(item));
  }
  return has_number;
}

class JsonFlattener {
 public:
  JsonFlattener(std::string path, const Schema& schema, const std::function<void(const Row&)>& visit)
      : path_(std::move(path)), schema_(schema), visit_(visit) {}

  void add(const JsonFile& json, bool is_line) {
    json_ = &json;
    cells_.clear();
    dom::element start = json.root();
    if (!schema_.pointer.empty()) {
      if (start.is_object()) add_plain_members(start, true);
      if (json.root().at_pointer(schema_.pointer).get(start) != simdjson::SUCCESS)
        json.fail("", "it has nothing at " + quote(schema_.pointer));
    }
    is_line&& is_entry(start) ? add_entry(start) : add_list(start, "");
  }

  Layout finish() {
    if (!layout_) settle();
    return layout_.value_or(Layout());
  }

 private:
  struct Cell {
    std::string_view heading;  // empty if it has none
    std::string text;
  };
  using Lists = std::vector<std::pair<std::string, dom::element>>;

  // Returns the role that a key gives, but for words that only end like one.
  std::optional<Role> role_of(std::string_view key) {
    auto known = roles_.find(key);
    if (known != roles_.end()) return known->second;
    std::optional<Role> found;
    for (std::size_t number = 0; !found && number < role_names.size(); ++number) {
      const auto role = static_cast<Role>(number);
      if (schema_.allows(role) && heading_fit(key, role).value_or(by_word) < by_word) found = role;
    }
    return roles_.size() < 1000 ? roles_.emplace(key, found).first->second : found;
  }
  bool is_subject(std::string_view key) {
    const auto role = role_of(key);
    return role && (role == schema_.subject || std::ranges::count(place_roles, *role) > 0);
  }
  bool is_label(std::string_view key) { return role_of(key) == Role::version || role_of(key) == Role::project; }

  // Returns whether the item of a list is about one unit or a group of them, and not, say, a turn of a dialogue.
  bool is_entry(dom::element item) {
    if (!item.is_object()) return item.is_string() || is_tuple(item);
    for (const auto [key, value] : members(item)) {
      const bool names_place = value.is_string() && trailing_line(value.get_string().value_unsafe()) != 0 &&
                               !contains(value.get_string().value_unsafe(), " ");
      if (is_subject(key) || role_of(key) == Role::version || names_place ||
          contains(schema_.columns, fmt::format("={}", key)))
        return true;
    }
    return false;
  }

  bool is_list(dom::element value) {
    if (!value.is_array()) return has_place_keys(value) || (may_have_versions() && has_version_keys(value));
    for (const dom::element item : items(value)) {
      if (!is_entry(item)) return false;
    }
    return true;
  }

  std::string label() {
    std::string text;
    for (const Cell& cell : cells_) text += is_label(cell.heading) ? (text.empty() ? "" : "/") + cell.text : "";
    return text;
  }
  bool has_version() {
    return std::ranges::any_of(cells_, [&](const Cell& cell) { return role_of(cell.heading) == Role::version; });
  }
  bool may_have_versions() { return schema_.keys_may_be_versions && !has_version(); }

  void add_plain_members(dom::element object, bool only_labels) {
    for (const auto [key, value] : members(object)) {
      if (!is_container(value) && (!only_labels || is_label(key))) cells_.push_back({key, text_of(value)});
    }
  }

  // Runs `add` with the cells so far, and then takes back those that it added.
  template <class Add>
  void nested(Add add) {
    const std::size_t before = cells_.size();
    add();
    cells_.resize(before);
  }

  void add_entry(dom::element item, std::string_view heading = "") {
    nested([&] {
      if (item.is_object()) return add_record(item);
      if (!item.is_array()) cells_.push_back({heading.empty() ? name_of(schema_.subject) : heading, text_of(item)});
      for (std::size_t index = 0; item.is_array() && index < items(item).size(); ++index) {
        if (!is_tuple(item)) json_->fail(label(), "expected a list of units, or an object with a number for each");
        cells_.push_back({"", text_of(item.at(index).value_unsafe())});
      }
      emit();
    });
  }

  // A record is one unit; or a group with a list of units, such as a tie; or a version with its list.
  void add_record(dom::element record) {
    std::optional<dom::key_value_pair> group;
    bool names_subject = false;
    bool names_version = false;
    for (const auto member : members(record)) {
      if (is_subject(member.key) && member.value.is_array() && !group) group = member;
      names_subject = names_subject || (is_subject(member.key) && !is_container(member.value) && member.key != "name");
      names_version = names_version || role_of(member.key) == Role::version;
    }
    if (Lists lists; names_version && !names_subject && (find_lists(record, "", lists), !lists.empty()))
      return add_list(record, "");
    add_plain_members(record, false);
    if (!group) return emit();
    for (const dom::element item : items(group->value))
      add_entry(item, role_of(group->key) == Role::line ? group->key : "");
  }

  void find_lists(dom::element object, const std::string& pointer, Lists& found) {
    for (const auto [key, value] : members(object)) {
      if (is_list(value)) {
        found.emplace_back(fmt::format("{}/{}", pointer, key), value);
      } else if (value.is_object() && pointer.size() < 200) {
        find_lists(value, fmt::format("{}/{}", pointer, key), found);
      }
    }
  }

  // Returns the list that is named after the input, or else the only one that is not empty.
  std::optional<dom::element> inner_list(dom::element object, std::string_view near) {
    Lists lists;
    if (!has_place_keys(object) && !(schema_.numbers_are_ranks && has_version())) find_lists(object, "", lists);
    const auto own = std::ranges::find(lists, "/" + schema_.input, &Lists::value_type::first);
    if (own != lists.end() || lists.empty()) return own != lists.end() ? std::optional(own->second) : std::nullopt;
    const auto rest = std::ranges::stable_partition(
        lists, [](const auto& list) { return !list.second.is_array() || items(list.second).size() > 0; });
    if (rest.begin() - lists.begin() > 1) {
      json_->fail(
          near, fmt::format("it has several lists, such as {} and {}: {}", quote(lists[0].first), quote(lists[1].first),
                            near.empty() ? "put '#' and the right one after the path"
                                         : "name the ranking after the right one"));
    }
    return lists[0].second;
  }

  void add_keyed(dom::element object, Role role) {
    for (const auto [key, value] : members(object)) {
      nested([&, name = key, inner = value] {
        cells_.push_back({name_of(role), std::string(name)});
        if (role == Role::project) return add_keyed(inner, Role::version);
        if (role == Role::version) return add_list(inner, name);
        if (inner.is_array()) json_->fail(name, "expected a number for each unit, but " + quote(name) + " has none");
        inner.is_object() ? add_plain_members(inner, false) : cells_.push_back({"", text_of(inner)});
        emit();
      });
    }
  }

  // `near` is a key by which an error finds its line.
  void add_list(dom::element value, std::string_view near) {
    if (may_have_versions() && has_project_keys(value)) return add_keyed(value, Role::project);
    if (may_have_versions() && has_version_keys(value)) return add_keyed(value, Role::version);
    nested([&] {
      if (value.is_object()) add_plain_members(value, true);
      if (const auto inner = value.is_object() ? inner_list(value, near) : std::nullopt) return add_list(*inner, near);
      if (!labels_.insert(label()).second) {
        json_->fail(near, has_version()
                              ? "it has two lists for the version " + quote(label())
                              : "it has several lists; if they are those of versions, give its path without {fields}");
      }
      if (value.is_array()) {
        for (const dom::element item : items(value)) add_entry(item);
      } else if (value.is_object()) {
        add_keyed(value, schema_.subject);
      } else if (!value.is_null()) {
        value.is_string() && has_version() && !schema_.allows(Role::score)
            ? add_entry(value)
            : json_->fail(near, "expected a list of units, or an object with a number for each");
      }
      if (value.is_null() ||
          (value.is_array() ? items(value).size() == 0 : value.is_object() && members(value).size() == 0))
        emit();
    });
  }

  // Gives each cell its column. Cells with no heading go by their order.
  void emit() {
    if (had_version_.value_or(has_version()) != has_version()) json_->fail("", mixed_rows);
    had_version_ = has_version();
    Fields fields(headings_.size());
    std::size_t unheaded = 0;
    bool has_content = false;
    for (const Cell& cell : cells_) {
      const std::string_view heading =
          is_label(cell.heading) ? name_of(role_of(cell.heading).value_or(Role::version)) : cell.heading;
      std::size_t column = 0;
      for (std::size_t skipped = heading.empty() ? unheaded++ : 0; column < headings_.size(); ++column) {
        if (headings_[column] == heading && skipped-- == 0) break;
      }
      if (column == headings_.size() && layout_) continue;
      if (column == headings_.size()) headings_.emplace_back(heading);
      fields.resize(headings_.size());
      fields[column] = cell.text;
      has_content = has_content || !is_label(cell.heading);
    }
    if (layout_) return deliver(fields, json_->own_line());
    waiting_.emplace_back(fields, json_->own_line());
    if (has_content) sample_.push_back(std::move(fields));
    if (sample_.size() == sampled_rows) settle();
  }

  void settle() {
    if (sample_.empty() && !waiting_.empty() && !headings_.empty()) sample_.push_back(waiting_[0].first);
    layout_ = settle_roles(path_, schema_, headings_, sample_);
    for (const auto& [fields, line] : waiting_) deliver(fields, line);
  }

  void deliver(const Fields& fields, std::size_t line) {
    views_.assign(fields.begin(), fields.end());
    if (layout_) visit_({*layout_, views_, line});
  }

  std::string path_;
  const Schema& schema_;
  const std::function<void(const Row&)>& visit_;
  const JsonFile* json_ = nullptr;
  std::map<std::string, std::optional<Role>, std::less<>> roles_;
  std::vector<Cell> cells_;  // of the row that is being put together
  std::set<std::string> labels_;
  std::optional<bool> had_version_;
  Fields headings_;
  std::vector<Fields> sample_;
  std::vector<std::pair<Fields, std::size_t>> waiting_;  // the rows before the roles are settled, with their lines
  std::optional<Layout> layout_;
  std::vector<std::string_view> views_;
};

}  // namespace

bool starts_like_json(const File& file, std::string_view head) {
  head = trim(head.substr(0, 256));
  const bool is_list = head.starts_with('[') && contains("\"{[]", trim(head.substr(1)).substr(0, 1));
  return head.starts_with('{') || is_list || (file.extension() == ".json" && !head.empty());
}

Layout read_json_rows(const File& file, const Schema& schema, const std::function<void(const Row&)>& visit) {
  JsonFlattener flattener(file.path(), schema, visit);
  for_each_json_document(file, [&](const JsonFile& json) {
    flattener.add(json, json.own_line() != 0 || (file.extension() == ".jsonl" && json.root().is_object()));
  });
  return flattener.finish();
}

}  // namespace doric
