// Parses JSON within the limits, and says roughly where a value is not what it should be.
#pragma once

#include <simdjson.h>

#include "io/text/file.hpp"
#include "kernels/buffer.hpp"

namespace doric {

class JsonFile {
 public:
  explicit JsonFile(const File& file);

  simdjson::dom::element root() const { return root_; }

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

  std::string path_;
  Buffer<char> bytes_;
  simdjson::dom::parser parser_;
  simdjson::dom::element root_;
};

}  // namespace doric
