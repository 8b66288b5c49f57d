#include "io/files/json_file.hpp"

#include <fmt/format.h>

#include "io/base/strings.hpp"
#include "io/files/json.hpp"
#include "io/files/text_stream.hpp"

namespace doric {

JsonFile::JsonFile(const File& file) : path_(file.path()), bytes_(read_text(file)) { parse(); }

JsonFile::JsonFile(std::string path, std::string_view text, std::size_t line)
    : path_(std::move(path)), own_line_(line) {
  bytes_.reserve(text.size() + simdjson::SIMDJSON_PADDING);
  bytes_.assign(text.begin(), text.end());
  try {
    parse();
  } catch (const InputError&) {
    fail("", "broken JSON");
  }
}

void for_each_json_document(const File& file, const std::function<void(const JsonFile&)>& visit) {
  const Buffer<char> bytes = read_text(file);
  const std::string_view text(bytes.data(), bytes.size());
  const std::string_view first = trim(text).substr(0, trim(text).find('\n'));
  const bool by_line = trim(first).ends_with('}') && trim(trim(text).substr(first.size())).starts_with('{');
  if (!by_line) return visit(JsonFile(file));
  std::size_t line = 0;
  for (const std::string_view document : split(text, '\n')) {
    ++line;
    if (!trim(document).empty()) visit(JsonFile(file.path(), document, line));
  }
}

void JsonFile::parse() {
  const std::string_view text(bytes_.data(), bytes_.size());
  check_json_depth(text, path_);
  simdjson::error_code error = parser_.parse(text.data(), text.size(), false).get(root_);
  if (error == simdjson::SUCCESS) return;
  const std::string mended = mend_python_json(text);
  if (mended.size() != text.size()) error = parser_.parse(mended.data(), mended.size()).get(root_);
  if (error == simdjson::MEMALLOC) throw std::bad_alloc();
  if (error != simdjson::SUCCESS) throw json_syntax_error(mended, path_);
}

void JsonFile::fail(std::string_view near, std::string_view cause) const {
  const std::string_view text(bytes_.data(), bytes_.size());
  const std::size_t at = text.find(fmt::format("\"{}\"", near));
  throw InputError(path_, own_line_ != 0 ? own_line_ : at == std::string_view::npos ? 1 : line_at(text, at), cause);
}

void JsonFile::fail_expecting(std::string_view near, std::string_view what) const {
  fail(near, fmt::format("expected {} under {}", what, quote(near)));
}

}  // namespace doric
