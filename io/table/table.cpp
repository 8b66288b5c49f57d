#include "io/table/table.hpp"

#include <fmt/format.h>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"
#include "io/files/markup.hpp"
#include "io/names/location.hpp"
#include "io/table/json_rows.hpp"
#include "io/table/roles.hpp"
#include "io/table/spreadsheet.hpp"
#include "io/table/text_rows.hpp"

namespace doric {

std::optional<double> parse_real(std::string_view text) {
  if (const auto plain = parse_number<double>(text)) return plain;
  std::string number(text.substr(text.starts_with('+') ? 1 : 0));
  std::ranges::replace(number, ',', '.');
  double value = 0;
  const auto [end, error] = std::from_chars(number.data(), number.data() + number.size(), value);
  if (error == std::errc::invalid_argument || end != number.data() + number.size()) return std::nullopt;
  return error == std::errc{} ? value : std::strtod(number.c_str(), nullptr);
}

std::string Layout::describe() const {
  std::vector<std::string> parts;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    const auto* role = std::ranges::find(columns, column);
    if (role == columns.end()) continue;
    parts.push_back(fmt::format("{}={}{}", role_names[static_cast<std::size_t>(role - columns.begin())], column + 1,
                                headings[column].empty() ? "" : " " + quote(headings[column])));
  }
  return parts.empty() ? "none" : join(parts, ", ");
}

void Layout::refuse(std::string_view cause, const std::vector<std::string>& choices) const {
  std::vector<std::string> options;
  options.reserve(choices.size());
  for (const std::string& choice : choices) options.push_back("--columns " + shell_word(input + ":" + choice));
  throw InputError(path, 0, fmt::format("{} (columns so far: {}): give {}", cause, describe(), join(options, " or ")));
}

std::string_view Row::operator[](Role role) const {
  const auto& column = layout[role];
  return column && *column < fields.size() ? fields[*column] : std::string_view();
}

std::string Row::version() const {
  const std::string_view id = unguard((*this)[Role::version]);
  const std::string_view project = (*this)[Role::project];
  if (id.empty() && layout[Role::version]) fail("the row names no version");
  const bool is_whole = project.empty() || id.empty() || lower(id).starts_with(lower(project));
  return to_utf8(is_whole ? std::string(id) : fmt::format("{}/{}", project, id));
}

std::string Row::unit() const {
  const Row& row = *this;
  std::string name = to_utf8(unguard(row[layout[Role::unit] ? Role::unit : Role::method]));
  std::string lines(row[Role::line]);
  // A method's first and last lines only say where it lies.
  if (lines.empty() && name.empty() && !row[Role::start].empty())
    lines = fmt::format("{}{}{}", row[Role::start], row[Role::end].empty() ? "" : "-", row[Role::end]);
  if (lines.ends_with(".0")) lines.resize(lines.size() - 2);  // as pandas writes a column with a gap
  if (layout[Role::file] || layout[Role::class_name])
    name = name_in_owner(to_utf8(row[Role::file]), to_utf8(row[Role::class_name]), name, !lines.empty());
  return lines.empty() || name.empty() || trailing_line(name) != 0 ? name : name + ":" + to_utf8(lines);
}

void Row::fail(std::string_view cause) const {
  throw InputError(layout.path, line, fmt::format("{} (columns: {})", cause, layout.describe()));
}

Layout read_table(const File& file, const Schema& schema, const std::function<void(const Row&)>& visit) {
  const std::optional<Sheet> sheet = is_spreadsheet(file) ? std::optional(read_sheet(file)) : std::nullopt;
  if (sheet && !sheet->uncomputed_cell.empty())
    throw InputError(file.path(), 0,
                     sheet->uncomputed_cell + " may never have been computed: open the workbook and save it");
  TextStream stream(sheet ? sheet->text : file);
  if (!sheet && starts_like_json(file, stream.peek(256))) return read_json_rows(file, schema, visit);
  if (!schema.pointer.empty())
    throw InputError(file.path(), 1, "this is not JSON, so it has no " + quote(schema.pointer));
  return read_text_rows(stream, schema, visit);
}

}  // namespace doric
