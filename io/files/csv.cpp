#include "io/files/csv.hpp"

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

// Apostrophes already in front count too, so that the guard can be taken off without doubt.
bool needs_guard(std::string_view text) {
  const std::size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos && contains("=+-@\t\r", text.substr(first, 1));
}

}  // namespace

void append_csv_text(std::string& out, std::string_view text) {
  const bool quoted =
      std::ranges::any_of(text, [](char c) { return c == ',' || c == ';' || c == '"' || c == '\n' || c == '\r'; });
  if (quoted) out += '"';
  if (needs_guard(text)) out += '\'';
  if (!quoted) {
    out += text;
    return;
  }
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

std::string_view unguard(std::string_view field) {
  return field.starts_with('\'') && needs_guard(field) ? field.substr(1) : field;
}

bool CsvReader::next() {
  const auto line = stream_.next_line();
  if (!line) return false;
  first_line_ = stream_.line();
  fields_.clear();
  std::string_view rest = *line;
  if (separator_ == ' ') {
    for (auto token = take_token(rest); !token.empty(); token = take_token(rest)) add_field(unquote(token));
  } else if (has_quotes_ && contains(rest, "\"")) {
    read_quoted(rest);
  } else {
    const char* begin = rest.data();
    for (const char& c : rest) {
      if (c != separator_) continue;
      add_field({begin, &c});
      begin = &c + 1;
    }
    add_field({begin, rest.data() + rest.size()});
  }
  return true;
}

void CsvReader::add_field(std::string_view field) {
  if (fields_.size() > limits::units + 2) fail("past the limit of " + std::to_string(limits::units) + " units");
  fields_.push_back(field);
}

void CsvReader::read_quoted(std::string_view line) {
  unquoted_.clear();
  std::vector<std::uint32_t> ends{0};
  bool inside = false;
  bool blank = true;
  while (true) {
    for (std::size_t at = 0; at < line.size(); ++at) {
      const char c = line[at];
      if (inside && c == '"') {
        inside = line.substr(at + 1).starts_with('"');
        if (inside) unquoted_ += line[at++];
      } else if (!inside && c == separator_) {
        ends.push_back(static_cast<std::uint32_t>((unquoted_ += c).size()));
        blank = true;
      } else if (c == '"' && blank) {
        unquoted_.resize(ends.back());
        inside = true;
        blank = false;
      } else {
        unquoted_ += c;
        blank = blank && c == ' ';
      }
    }
    if (!inside) break;
    // The stream keeps a CR that it took off just past the line; inside quotes it is part of the text.
    unquoted_ += *(line.data() + line.size()) == '\r' ? "\r\n" : "\n";
    const auto more = stream_.next_line();
    if (!more || unquoted_.size() > limits::line_bytes) fail("a quote that opens here is never closed");
    line = *more;
  }
  ends.push_back(static_cast<std::uint32_t>(unquoted_.size() + 1));
  for (std::size_t index = 1; index < ends.size(); ++index) {
    add_field(std::string_view(unquoted_).substr(ends[index - 1], ends[index] - ends[index - 1] - 1));
  }
}

void CsvReader::fail(std::string_view cause) const { throw InputError(stream_.path(), first_line_, cause); }

}  // namespace doric
