#include "io/table/text_rows.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/base/words.hpp"
#include "io/files/csv.hpp"
#include "io/table/roles.hpp"

namespace doric {
namespace {

constexpr char no_separator = '\n';
constexpr std::size_t most_title_rows = 6;
constexpr std::size_t sampled_bytes = 16384;

using Views = std::vector<std::string_view>;

std::ptrdiff_t open_brackets(std::string_view text) {
  std::ptrdiff_t open = 0;
  for (const char c : text) open += c == '(' || c == '[' || c == '<' ? 1 : c == ')' || c == ']' || c == '>' ? -1 : 0;
  return open;
}

// The fields of a row lie in one text, with their separators between them.
void join_fields(Views& fields, std::size_t first, std::size_t last) {
  fields[first] = {fields[first].data(), fields[last].data() + fields[last].size()};
  fields.erase(fields.begin() + static_cast<std::ptrdiff_t>(first + 1),
               fields.begin() + static_cast<std::ptrdiff_t>(last + 1));
}

// A bracket that is never closed, as in `operator<`, joins nothing.
void join_brackets(Views& fields) {
  constexpr std::size_t most_joined = 256;
  for (std::size_t first = 0; first < std::min(fields.size(), most_joined); ++first) {
    std::ptrdiff_t open = open_brackets(fields[first]);
    std::size_t last = first;
    while (open > 0 && ++last < std::min(fields.size(), first + most_joined)) open += open_brackets(fields[last]);
    if (open <= 0 && last > first) join_fields(fields, first, last);
  }
}

// Takes off `1. `, `2) `, `- ` or `* `.
std::string_view without_list_mark(std::string_view text) {
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const std::string_view mark = text.substr(digits, 2);
  const bool is_marked = digits > 0 ? mark == ". " || mark == ") " : mark == "- " || mark == "* ";
  return is_marked && !trim(text.substr(digits + 2)).empty() ? text.substr(digits + 2) : text;
}

std::string_view cleaned(std::string_view field) {
  field = unquote(field);
  for (const std::string_view mark : {"**", "`"}) {
    if (field.size() > 2 * mark.size() && field.starts_with(mark) && field.ends_with(mark))
      field = field.substr(mark.size(), field.size() - 2 * mark.size());
  }
  return field;
}

class RowReader {
 public:
  RowReader(TextStream& stream, char separator, bool has_quotes)
      : csv_(stream, separator, has_quotes), separator_(separator) {}

  // Reads the next row that has content. Brackets are joined only in one that has more than `width` fields.
  bool next(std::size_t width) {
    while (csv_.next()) {
      fields = csv_.fields();
      if (separator_ == ' ' && fields.size() > 1 && without_list_mark(std::string(fields[0]) + " x") == "x")
        fields.erase(fields.begin());
      const auto is_blank_or_rule = [&](std::string_view field) {
        return trim(field).find_first_not_of(separator_ == '|' ? " \t-:" : " \t,;") == std::string_view::npos;
      };
      if (std::ranges::all_of(fields, is_blank_or_rule)) continue;
      if (fields[0] = without_list_mark(trim(fields[0]).empty() ? fields[0] : trim(fields[0]));
          fields[0].starts_with('#') || fields[0].starts_with("sep="))
        continue;
      if (fields.size() > width) join_brackets(fields);
      while (fields.size() > std::max<std::size_t>(width, 1) && trim(fields.back()).empty()) fields.pop_back();
      return true;
    }
    return false;
  }
  std::size_t line() const { return csv_.line(); }

  Views fields;

 private:
  CsvReader csv_;
  char separator_;
};

// The first rows of a file, as one separator splits them.
class Sample {
 public:
  Sample(std::string_view head, char tried, const Schema& schema) : separator(tried), schema_(schema) {
    // GZoltar quotes nothing in its list of tests, although the stack traces hold quotes.
    has_quotes = separator != no_separator && !contains(head.substr(0, head.find('\n')), "stacktrace");
    TextStream stream(File::in_memory("", head));
    try {
      for (RowReader reader(stream, separator, has_quotes); rows.size() < sampled_rows && reader.next(0);)
        std::ranges::transform(reader.fields, std::back_inserter(rows.emplace_back()),
                               [](std::string_view field) { return std::string(cleaned(field)); });
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the head may end inside a quote
    }
    find_header();
  }

  std::span<const Fields> data() const { return std::span(rows).subspan(first_data); }
  std::size_t rows_with_values() const {
    return static_cast<std::size_t>(std::ranges::count_if(data(), [&](const Fields& row) { return has_value(row); }));
  }
  // Names hold blanks more often than other separators, so those must split every row.
  bool is_table() const {
    return header.size() > 1 ||
           (rows_with_values() > 0 && (separator == ' ' ? 1 : 2) * rows_with_values() >= data().size());
  }
  std::size_t width() const {
    if (!header.empty()) return header.size();
    std::size_t least = SIZE_MAX;
    for (const Fields& row : data()) least = has_value(row) ? std::min(least, row.size()) : least;
    return least == SIZE_MAX ? 1 : least;
  }

  char separator;
  bool has_quotes;
  std::vector<Fields> rows;
  Fields header;
  std::size_t first_data = 0;

 private:
  // Returns whether the row has several fields, and one of a type that no name or heading has.
  bool has_value(const Fields& row) const {
    const auto is_value = [&](const std::string& field) {
      if (schema_.subject != Role::test) return parse_real(field) && (separator != ' ' || schema_.allows(Role::score));
      return separator == ' ' ? field.size() > 1 && outcome_word(field) : verdict_word(field) || outcome_digit(field);
    };
    if (row.size() < 2) return false;
    if (separator != ' ' && schema_.allows(Role::version) && (looks_like_version(row[0]) || !schema_.columns.empty()) &&
        !is_header(row))
      return true;
    // pytest's summary starts each line with the outcome, and is a list of failures.
    return std::any_of(row.begin() + (separator == ' ' && schema_.subject == Role::test ? 1 : 0), row.end(), is_value);
  }

  bool is_entry(const Fields& row) const {
    return std::ranges::any_of(row, looks_like_place) || schema_.is_known(row[0]);
  }

  bool is_header(const Fields& row) const {
    const auto count = [&](Role role) {
      return std::ranges::count_if(row, [&](const std::string& field) {
        return !field.empty() && heading_fit(field, role).value_or(by_word) < by_word;
      });
    };
    if (is_entry(row) ||
        std::ranges::any_of(row, [](const std::string& field) { return parse_real(field).has_value(); }))
      return false;
    if (schema_.subject == Role::test && row.size() > 1) {
      // `failed` heads a column of digits, and is an outcome anywhere else.
      const bool is_plain =
          std::ranges::any_of(row, [](const std::string& field) { return is_heading_of("outcome", field); });
      return count(Role::outcome) > 0 &&
             (is_plain ? separator != ' ' || count(Role::test) > 0 : count(Role::test) > 0 || row[0].empty());
    }
    std::ptrdiff_t known = count(schema_.subject);
    for (const Role role : schema_.others)
      known += row.size() > 1 || role == Role::method || role == Role::line ? count(role) : 0;
    return separator == ' ' ? 2 * known > std::ssize(row) : known > 0;
  }

  // The header is the last row before the data, if its headings are known or it is as wide as they are.
  void find_header() {
    for (std::size_t index = 0; index < std::min(rows.size(), most_title_rows); ++index) {
      const Fields& row = rows[index];
      const Fields* next = index + 1 < rows.size() ? &rows[index + 1] : nullptr;
      const bool is_known = is_header(row) && (separator == no_separator || row.size() > 1);
      if (!is_known && (is_entry(row) || has_value(row))) return;
      const bool precedes_values = next != nullptr && has_value(*next) && !is_header(*next);
      if (!is_known && !precedes_values && (separator != no_separator || !row[0].ends_with(':'))) {
        if (separator == no_separator || !header.empty()) return;
        continue;
      }
      if (!is_known && !header.empty()) return;
      first_data = index + 1;
      if (is_known || (precedes_values && row.size() == next->size())) header = row;
      if (separator == no_separator && is_known) return;
    }
  }

  const Schema& schema_;
};

std::string_view whole_lines(std::string_view head) {
  return head.size() < sampled_bytes ? head : head.substr(0, std::min(head.rfind('\n', sampled_bytes), head.size()));
}

// Commas come late, since they also stand in decimals and in names.
Sample find_separator(std::string_view head, const Schema& schema) {
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    if (!contains(head, {&separator, 1})) continue;
    if (Sample sample(head, separator, schema); sample.is_table()) return sample;
  }
  return {head, no_separator, schema};
}

// Tools do not quote a name that holds the separator. If it comes first, it takes in the fields that are too many.
void fit_to_width(Views& fields, const Layout& layout, const Schema& schema) {
  const std::size_t width = layout.headings.size();
  if (fields.size() <= width || layout[schema.subject] != 0) return;
  if (layout[Role::outcome] == 1 && width > 2) {
    const auto outcome = std::find_if(fields.begin() + 1, fields.end(),
                                      [](std::string_view field) { return outcome_word(unquote(field)); });
    if (outcome != fields.end()) join_fields(fields, 0, static_cast<std::size_t>(outcome - fields.begin()) - 1);
  } else if (width == 2) {
    join_fields(fields, 0, fields.size() - 2);
  }
}

}  // namespace

bool starts_like_table(std::string_view head, const Schema& schema) {
  const Sample sample = find_separator(head, schema);
  const auto has_word = [](const Fields& row) {
    return std::ranges::any_of(row, [](const std::string& field) { return field.size() > 1 && outcome_word(field); });
  };
  return sample.separator != no_separator &&
         (std::ranges::any_of(sample.header, heads_outcomes) || (sample.first_data == 0 && has_word(sample.rows[0])));
}

Layout read_text_rows(TextStream& stream, const Schema& schema, const std::function<void(const Row&)>& visit) {
  const Sample sample = find_separator(whole_lines(stream.peek(sampled_bytes)), schema);
  const std::size_t width = sample.width();
  Fields headings = sample.header;
  headings.resize(width);
  // Rows whose names hold the separator would mislead.
  std::vector<Fields> regular;
  std::ranges::copy_if(sample.data(), std::back_inserter(regular),
                       [&](const Fields& row) { return row.size() <= width; });
  Layout layout = settle_roles(stream.path(), schema, std::move(headings), regular.empty() ? sample.data() : regular);
  if (sample.data().empty() && width == 1) layout[schema.subject] = 0;
  const std::size_t last_used = std::ranges::max(layout.columns).value_or(0);

  RowReader reader(stream, sample.separator, sample.has_quotes);
  for (std::size_t index = 0; reader.next(width); ++index) {
    if (index < sample.first_data) continue;
    Views& fields = reader.fields;
    fit_to_width(fields, layout, schema);
    std::ranges::transform(fields, fields.begin(), cleaned);
    const Row row{layout, fields, reader.line()};
    if (fields.size() <= last_used || (fields.size() > width && last_used + 1 == width))
      row.fail(fmt::format("the row has {}, but the table has {}", counted(fields.size(), "field"),
                           counted(width, "column")));
    visit(row);
  }
  return layout;
}

}  // namespace doric
