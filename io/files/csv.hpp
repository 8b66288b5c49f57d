// Reads and writes CSV fields.
#pragma once

#include <string>
#include <vector>

#include "io/files/text_stream.hpp"

namespace doric {

// Quotes where needed. Text that a spreadsheet would run gets an apostrophe in front.
void append_csv_text(std::string& out, std::string_view text);

// Takes that apostrophe off again.
std::string_view unguard(std::string_view field);

// Reads records. Quoted fields may hold separators and line ends. A separator of ' ' means any white space.
class CsvReader {
 public:
  CsvReader(TextStream& stream, char separator, bool has_quotes = true)
      : stream_(stream), separator_(separator), has_quotes_(has_quotes) {}

  // Reads the next record, and returns false at the end of the file. The fields last until the next call, and lie in
  // one text with their separators.
  bool next();
  const std::vector<std::string_view>& fields() const { return fields_; }

  std::size_t line() const { return first_line_; }
  // Names the line on which the record starts.
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  void read_quoted(std::string_view line);
  void add_field(std::string_view field);

  TextStream& stream_;
  char separator_;
  bool has_quotes_;
  std::size_t first_line_ = 0;
  std::vector<std::string_view> fields_;
  std::string unquoted_;
};

}  // namespace doric
