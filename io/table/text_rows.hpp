// Reads the rows of CSV, TSV, a table in Markdown, or a plain list.
#pragma once

#include "io/files/text_stream.hpp"
#include "io/table/table.hpp"

namespace doric {

// Skips titles, comments and empty rows, and takes off the marks of a numbered or bulleted list. A separator inside
// brackets does not split.
Layout read_text_rows(TextStream& stream, const Schema& schema, const std::function<void(const Row&)>& visit);

// Returns whether text that starts so has several columns, by their header or by words that are outcomes.
bool starts_like_table(std::string_view head, const Schema& schema);

}  // namespace doric
