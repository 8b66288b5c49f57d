// Parses JSON within the limits, and says roughly where a value is not what it should be.
#pragma once

#include <simdjson.h>

#include <functional>

#include "io/files/file.hpp"
#include "kernels/buffer.hpp"

namespace doric {

class JsonFile {
 public:
  explicit JsonFile(const File& file);
  // One document that stands on a single line of a larger file.
  JsonFile(std::string path, std::string_view text, std::size_t line);

  simdjson::dom::element root() const { return root_; }
  // Returns the line of a document of JSON Lines, and 0 for a whole file.
  std::size_t own_line() const { return own_line_; }

  // The parsed tree has no positions, so the line is that of the first string `near`.
  [[noreturn]] void fail(std::string_view near, std::string_view cause) const;

  template <class T, class Element>
  T expect(Element element, std::string_view near, std::string_view what) const {
    T value{};
    if (element.get(value) != simdjson::SUCCESS) fail_expecting(near, what);
    return value;
  }

  template <class Element>
  std::uint32_t line_number(Element element, std::string_view near) const {
    const auto line = expect<std::uint64_t>(element, near, "line numbers");
    if (line > UINT32_MAX) fail(near, "the line number " + std::to_string(line) + " is out of range");
    return static_cast<std::uint32_t>(line);
  }

 private:
  [[noreturn]] void fail_expecting(std::string_view near, std::string_view what) const;

  void parse();

  std::string path_;
  std::size_t own_line_ = 0;  // 0 for a whole file
  Buffer<char> bytes_;
  simdjson::dom::parser parser_;
  simdjson::dom::element root_;
};

// Visits the file's one document, or each line's if every line holds one.
void for_each_json_document(const File& file, const std::function<void(const JsonFile&)>& visit);

}  // namespace doric
