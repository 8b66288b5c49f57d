#include "io/table/roles.hpp"

#include <fmt/format.h>

#include <utility>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/base/words.hpp"
#include "io/names/location.hpp"

namespace doric {
namespace {

using ColumnNumbers = std::vector<std::size_t>;

bool is_number(std::string_view cell) { return parse_real(cell).has_value(); }
bool is_text(std::string_view cell) {
  return std::ranges::any_of(cell, [](char c) { return is_letter(c) || (c & 0x80) != 0; }) && !is_number(cell);
}
bool is_verdict(std::string_view cell) { return verdict_word(cell).has_value(); }
bool is_outcome(std::string_view cell) { return verdict_word(cell) || outcome_digit(cell); }
bool is_line_list(std::string_view cell) {
  return is_digit(cell[0]) && cell.find_first_not_of("0123456789.,;- ") == std::string_view::npos;
}

class RoleFinder {
 public:
  RoleFinder(Layout& layout, const Schema& schema, std::span<const Fields> rows)
      : layout_(layout), schema_(schema), rows_(rows) {}

  void by_headings() {
    for (const bool words : {false, true}) {
      for (std::size_t number = 0; number < static_cast<std::size_t>(Role::score); ++number) {
        if (const auto role = static_cast<Role>(number); schema_.allows(role) && !layout_[role]) take_best(role, words);
      }
    }
    // A column `line` may hold whole places, and a column `id` beside a project numbers its bugs.
    for (const std::size_t column : free_columns()) {
      const std::string& heading = layout_.headings[column];
      if (schema_.subject == Role::unit && !layout_[Role::unit] && heading_fit(heading, Role::line) &&
          most(column, is_text))
        layout_[Role::unit] = column;
      if (layout_[Role::project] && !layout_[Role::version] && heading_key(heading) == "id")
        layout_[Role::version] = column;
    }
    // In Doric's own ranks.csv, `method` is the technique.
    if (schema_.allows(Role::technique) && !layout_[Role::technique] && layout_[Role::version] && layout_[Role::unit] &&
        heading_key(layout_.headings[*layout_[Role::unit]]) == "unit")
      layout_[Role::technique] = std::exchange(layout_[Role::method], std::nullopt);
  }

  void by_types() {
    if (schema_.allows(Role::outcome) && !layout_[Role::outcome]) take_outcomes();
    if (!has_subject()) take_subject();
    if (schema_.subject != Role::unit || schema_.has_features) return;
    take_bare_line();
    if (schema_.allows(Role::score) && !layout_[Role::score] && !layout_[Role::rank]) take_score_or_rank();
    if (const ColumnNumbers left = free_columns(); !schema_.allows(Role::score) && !has_header() && !left.empty())
      layout_.refuse(fmt::format("it is not clear what column {} holds", left[0] + 1), {"version,file,line", "unit,-"});
  }

  bool has_subject() const {
    if (schema_.subject != Role::unit) return layout_[schema_.subject].has_value();
    return layout_[Role::unit] || layout_[Role::method] || layout_[Role::file] || layout_[Role::class_name];
  }

 private:
  std::string_view cell(const Fields& row, std::size_t column) const {
    return column < row.size() ? std::string_view(row[column]) : "";
  }
  bool has_header() const { return !std::ranges::all_of(layout_.headings, &std::string::empty); }

  // Returns whether over half of the column's cells that are not empty pass the test.
  template <class Test>
  bool most(std::size_t column, Test test) const {
    std::ptrdiff_t balance = 0;
    for (const Fields& row : rows_) balance += cell(row, column).empty() ? 0 : test(cell(row, column)) ? 1 : -1;
    return balance > 0;
  }
  template <class Test>
  bool any(std::size_t column, Test test) const {
    return std::ranges::any_of(
        rows_, [&](const Fields& row) { return !cell(row, column).empty() && test(cell(row, column)); });
  }
  bool is_empty(std::size_t column) const {
    return !any(column, [](std::string_view /*cell*/) { return true; });
  }
  bool is_whole(std::size_t column) const { return !is_empty(column) && !any(column, std::not_fn(all_digits)); }

  ColumnNumbers free_columns() const {
    ColumnNumbers free;
    for (std::size_t column = 0; column < layout_.headings.size(); ++column) {
      if (std::ranges::count(layout_.columns, column) == 0 && (!is_empty(column) || !layout_.headings[column].empty()))
        free.push_back(column);
    }
    return free;
  }

  bool may_hold(Role role, std::size_t column, bool by_a_word) const {
    if (schema_.has_features && !most(column, is_text) &&
        (by_a_word || heading_key(layout_.headings[column]) == "lines"))
      return false;
    if (role == Role::line || role == Role::start || role == Role::end)
      return is_empty(column) || most(column, is_line_list);
    if (role == Role::file || role == Role::class_name || role == Role::method)
      return is_empty(column) || most(column, is_text);
    if (role == Role::fault) return !any(column, [](std::string_view flag) { return !outcome_digit(flag); });
    if (role == Role::outcome) return !by_a_word || most(column, is_outcome);
    // A heading such as `#` or `id` gives way to a column of names.
    const bool numbers_rows =
        role == Role::test && most(column, all_digits) && std::ranges::any_of(free_columns(), [&](std::size_t other) {
          return most(other, is_text) && !most(other, is_outcome) &&
                 !is_heading_of("test-detail", layout_.headings[other]);
        });
    return !numbers_rows && (!by_a_word || role == Role::version || !most(column, is_number));
  }

  void take_best(Role role, bool words) {
    std::optional<std::size_t> best;
    for (const std::size_t column : free_columns()) {
      const auto fit = has_header() ? heading_fit(layout_.headings[column], role) : std::nullopt;
      if (!fit || (*fit == by_word) != words || (best && *fit >= *best) || !may_hold(role, column, words)) continue;
      best = fit;
      layout_[role] = column;
    }
  }

  // Words come before digits, since a test may have a number for its name, and a time after its outcome.
  void take_outcomes() {
    const ColumnNumbers free = free_columns();
    if (free.size() < (has_subject() ? 1 : 2)) return;
    const std::span after_name = std::span(free).subspan(has_subject() ? 0 : 1);
    const auto words = std::ranges::find_if(after_name, [&](std::size_t column) { return most(column, is_verdict); });
    if (words != after_name.end() || most(free.back(), is_outcome))
      layout_[Role::outcome] = words != after_name.end() ? *words : free.back();
    if (!layout_[Role::outcome] && most(free[0], is_verdict)) layout_[Role::outcome] = free[0];
  }

  void take_subject() {
    ColumnNumbers texts = free_columns();
    if (texts.empty()) return;
    const std::size_t first = texts[0];
    std::erase_if(texts, [&](std::size_t column) { return !most(column, is_text); });
    if (schema_.subject == Role::version && texts.size() == 1 && is_whole(texts[0] + 1) && !layout_[Role::project]) {
      layout_[Role::project] = texts[0];
      layout_[Role::version] = texts[0] + 1;
      return;
    }
    if (schema_.subject == Role::unit && texts.size() > 1) take_version(texts);
    if (schema_.subject == Role::unit &&
        std::ranges::count_if(texts, [&](std::size_t column) { return most(column, looks_like_place); }) == 1 &&
        has_header())
      std::erase_if(texts, [&](std::size_t column) { return !most(column, looks_like_place); });
    if (texts.size() > 1 && schema_.subject == Role::unit) {
      layout_.refuse(
          fmt::format("columns {} and {} could both name the unit", texts[0] + 1, texts[1] + 1),
          {fmt::format("unit={}", texts[0] + 1), fmt::format("class={},method={}", texts[0] + 1, texts[1] + 1)});
    }
    layout_[schema_.subject] = texts.empty() ? first : texts[0];
  }

  // The first of several columns of text may name the version, alone or with the number after it.
  void take_version(ColumnNumbers& texts) {
    const std::size_t first = texts[0];
    if (layout_[Role::version] || !schema_.allows(Role::version)) return;
    if (most(first, looks_like_version)) {
      layout_[Role::version] = first;
    } else if (is_whole(first + 1) &&
               !any(first, [](std::string_view name) { return find_any(name, "./:#(") != std::string_view::npos; })) {
      layout_[Role::project] = first;
      layout_[Role::version] = first + 1;
    }
    if (layout_[Role::version]) texts.erase(texts.begin());
  }

  // With no heading, a whole number after a file or class is its line, if it cannot be the score.
  void take_bare_line() {
    const auto unit = layout_[Role::unit];
    if (!unit || *unit + 1 == layout_.headings.size() || !layout_.headings[*unit + 1].empty() || layout_[Role::line] ||
        any(*unit, looks_like_place) || !most(*unit, is_text))
      return;
    const ColumnNumbers free = free_columns();
    const bool has_later_number =
        std::ranges::any_of(free, [&](std::size_t column) { return column > *unit + 1 && most(column, is_number); });
    const bool has_order =
        has_later_number || !schema_.allows(Role::score) || layout_[Role::score] || layout_[Role::rank];
    if (std::ranges::count(free, *unit + 1) > 0 && has_order &&
        (schema_.allows(Role::score) ? is_whole(*unit + 1) : most(*unit + 1, is_line_list)))
      layout_[Role::line] = *unit + 1;
  }

  // Keeps the columns that pass the test, if any does.
  template <class Test>
  static bool narrow(ColumnNumbers& columns, Test test) {
    if (std::ranges::none_of(columns, test)) return false;
    std::erase_if(columns, std::not_fn(test));
    return true;
  }

  void take_score_or_rank() {
    const Fields& headings = layout_.headings;
    const auto fit = [&](std::size_t column, Role role) { return heading_fit(headings[column], role); };
    ColumnNumbers numbers = free_columns();
    std::erase_if(numbers, [&](std::size_t column) {
      if (fit(column, Role::score) || fit(column, Role::rank)) return false;
      const bool is_index = has_header() && headings[column].empty() && column == 0;
      return is_index || fit(column, Role::other) || !(any(column, is_number) || is_empty(column));
    });
    if (numbers.empty()) return;
    const std::string own = heading_key(schema_.input);
    const bool is_named = narrow(numbers, [&](std::size_t column) { return heading_key(headings[column]) == own; }) ||
                          narrow(numbers, [&](std::size_t column) {
                            return std::ranges::count(heading_words(headings[column]), own) > 0;
                          });
    const auto is_rank = [&](std::size_t column) { return fit(column, Role::rank).has_value(); };
    const auto is_score = [&](std::size_t column) { return fit(column, Role::score) && !is_rank(column); };
    if (!(schema_.numbers_are_ranks && narrow(numbers, is_rank)) && !narrow(numbers, is_score) &&
        !narrow(numbers, is_rank) && !is_named) {
      narrow(numbers, [&](std::size_t column) { return most(column, is_number); });
      narrow(numbers, [&](std::size_t column) { return !is_whole(column) && headings[column].empty(); });
    }
    narrow(numbers, [&](std::size_t column) {
      return is_heading_of("score", headings[column]) || is_heading_of("rank", headings[column]);
    });
    const auto is_leading = [&](std::size_t column) {
      return !has_header() && layout_[Role::unit] > column && counts_up(column);
    };
    narrow(numbers, std::not_fn(is_leading));

    const auto role_of = [&](std::size_t column) {
      return schema_.numbers_are_ranks || is_rank(column) || is_leading(column) ? Role::rank : Role::score;
    };
    const auto choice = [&](std::size_t column) {
      return fmt::format("{}={}", name_of(role_of(column)),
                         headings[column].empty() ? std::to_string(column + 1) : headings[column]);
    };
    if (numbers.size() > 1)
      layout_.refuse("it has several columns of numbers", {choice(numbers[0]), choice(numbers[1])});
    layout_[role_of(numbers[0])] = numbers[0];
    layout_.is_guess = role_of(numbers[0]) == Role::score && headings[numbers[0]].empty();
  }

  // Returns whether the column starts at 0 or 1, and never falls.
  bool counts_up(std::size_t column) const {
    const auto value = [&](const Fields& row) { return parse_real(cell(row, column)).value_or(0); };
    return is_whole(column) && value(rows_[0]) <= 1 && value(rows_.back()) >= 1 &&
           std::ranges::is_sorted(rows_, {}, value);
  }

  Layout& layout_;
  const Schema& schema_;
  std::span<const Fields> rows_;
};

}  // namespace

bool looks_like_version(std::string_view text) {
  if (text.ends_with('b')) text.remove_suffix(1);
  const std::size_t number = text.find_last_not_of("0123456789") + 1;
  return number >= 2 && number < text.size() && is_letter(text[0]) &&
         find_any(text, ".#($@ ") == std::string_view::npos;
}

bool looks_like_place(std::string_view text) {
  return (trailing_line(text) != 0 && !looks_like_version(text)) || (contains(text, "(") && !contains(text, " (")) ||
         contains(text, "::");
}

Layout layout_by_user(std::string path, std::string input, std::string_view said, Fields headings) {
  Layout layout{std::move(path), std::move(input), std::move(headings)};
  for (std::size_t position = 0; !said.empty(); ++position) {
    std::string_view wanted = take_until(said, ',');
    const std::string_view name = trim(take_until(wanted, '='));
    if (name.empty() || name == "-") continue;
    const auto role = static_cast<Role>(choose("a role in --columns", name, role_names));
    const auto headed = std::ranges::find(layout.headings, heading_key(wanted), heading_key);
    const std::size_t column = wanted.empty() ? position
                               : headed != layout.headings.end()
                                   ? static_cast<std::size_t>(headed - layout.headings.begin())
                                   : parse_number<std::size_t>(trim(wanted)).value_or(0) - 1;
    if (column >= layout.headings.size()) {
      throw InputError(layout.path, 0,
                       fmt::format("--columns gives the {} as {}, but that is none of the table's {}{}", name,
                                   quote(wanted.empty() ? std::to_string(position + 1) : wanted),
                                   counted(layout.headings.size(), "column"),
                                   suggestion(wanted, {layout.headings.begin(), layout.headings.end()})));
    }
    if (layout[role] || std::ranges::count(layout.columns, column) > 0)
      throw InputError(layout.path, 0, "--columns uses a role or a column twice");
    layout[role] = column;
  }
  return layout;
}

Layout settle_roles(std::string path, const Schema& schema, Fields headings, std::span<const Fields> rows) {
  if (rows.empty()) return {std::move(path), schema.input, std::move(headings)};
  Layout layout = layout_by_user(std::move(path), schema.input, schema.columns, std::move(headings));
  for (std::size_t role = 0; role < role_names.size(); ++role) {
    if (layout.columns[role] && !schema.allows(static_cast<Role>(role)))
      throw InputError(layout.path, 0,
                       fmt::format("--columns names a {}, and {} has none", role_names[role], quote(schema.input)));
  }
  RoleFinder finder(layout, schema, rows);
  // A list of roles in order leaves the other columns without one.
  if (schema.columns.empty() || contains(schema.columns, "=")) {
    finder.by_headings();
    finder.by_types();
  }
  const bool lists_only_versions = layout[Role::version] && layout.headings.size() == (layout[Role::project] ? 2 : 1);
  if (!finder.has_subject() && !lists_only_versions)
    layout.refuse(fmt::format("no column names the {}", name_of(schema.subject)),
                  {fmt::format("{}=1", name_of(schema.subject))});
  return layout;
}

}  // namespace doric
