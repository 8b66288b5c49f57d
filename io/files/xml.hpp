// Parses XML within the limits, and says where it goes wrong.
#pragma once

#include <pugixml.hpp>

#include "io/files/file.hpp"
#include "kernels/buffer.hpp"

namespace doric {

// pugixml expands no entity but XML's own, so nothing outside the file is ever read.
class XmlFile {
 public:
  explicit XmlFile(const File& file);

  pugi::xml_node root() const { return document_.document_element(); }
  std::size_t line(pugi::xml_node node) const;
  [[noreturn]] void fail(pugi::xml_node node, std::string_view cause) const;

  // An attribute that must be there, and be a number that is not negative.
  double amount(pugi::xml_node node, const char* attribute) const;
  std::uint32_t line_number(pugi::xml_node node, const char* attribute) const;

 private:
  std::string path_;
  Buffer<char> bytes_;
  pugi::xml_document document_;
};

// The name of the first element, from the start of a file.
std::string_view xml_root_name(std::string_view head);

}  // namespace doric
