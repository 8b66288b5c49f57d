#include "io/text/json_file.hpp"

#include <fmt/format.h>

#include "io/base/strings.hpp"
#include "io/text/json.hpp"
#include "io/text/text_stream.hpp"

namespace doric {

JsonFile::JsonFile(const File& file) : path_(file.path()), bytes_(read_text(file)) {
  const std::string_view text(bytes_.data(), bytes_.size());
  check_json_depth(text, path_);
  const simdjson::error_code error = parser_.parse(text.data(), text.size(), false).get(root_);
  if (error == simdjson::MEMALLOC) throw std::bad_alloc();
  if (error != simdjson::SUCCESS) throw json_syntax_error(text, path_);
}

void JsonFile::fail(std::string_view near, std::string_view cause) const {
  const std::string_view text(bytes_.data(), bytes_.size());
  const std::size_t at = text.find(fmt::format("\"{}\"", near));
  throw InputError(path_, at == std::string_view::npos ? 1 : line_at(text, at), cause);
}

void JsonFile::fail_expecting(std::string_view near, std::string_view what) const {
  fail(near, fmt::format("expected {} under {}", what, quote(near)));
}

}  // namespace doric
