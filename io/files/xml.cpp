#include "io/files/xml.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

// Code that walks the tree relies on this limit.
struct DepthCheck : pugi::xml_tree_walker {
  pugi::xml_node too_deep;

  bool for_each(pugi::xml_node& node) override {
    if (static_cast<std::size_t>(depth()) > limits::nesting) too_deep = node;
    return too_deep.empty();
  }
};

}  // namespace

XmlFile::XmlFile(const File& file) : path_(file.path()), bytes_(read_text(file)) {
  const std::string_view text(bytes_.data(), bytes_.size());
  const pugi::xml_parse_result result = document_.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_ws_pcdata_single, pugi::encoding_utf8);
  if (!result) {
    throw InputError(path_, line_at(text, static_cast<std::size_t>(result.offset)),
                     "broken XML: " + lower(result.description()));
  }
  if (DepthCheck check; !document_.traverse(check))
    fail(check.too_deep, fmt::format("elements nest past the limit of {}", limits::nesting));
}

std::size_t XmlFile::line(pugi::xml_node node) const {
  return line_at({bytes_.data(), bytes_.size()}, static_cast<std::size_t>(node.offset_debug()));
}

void XmlFile::fail(pugi::xml_node node, std::string_view cause) const { throw InputError(path_, line(node), cause); }

double XmlFile::amount(pugi::xml_node node, const char* attribute) const {
  const std::string_view text = node.attribute(attribute).value();
  const auto value = parse_number<double>(trim(text));
  if (!value || !(*value >= 0))
    fail(node, fmt::format("expected a number in '{}' of <{}>, but found {}", attribute, node.name(), quote(text)));
  return *value;
}

std::uint32_t XmlFile::line_number(pugi::xml_node node, const char* attribute) const {
  const double value = amount(node, attribute);
  if (value > UINT32_MAX) fail(node, fmt::format("the line number {} is out of range", value));
  return static_cast<std::uint32_t>(value);
}

std::string_view xml_root_name(std::string_view head) {
  for (head = trim(head); head.starts_with("<?") || head.starts_with("<!"); head = trim(head)) {
    const std::string_view end = head.starts_with("<!--") ? "-->" : ">";
    const std::size_t at = head.find(end);
    head = at == std::string_view::npos ? "" : head.substr(at + end.size());
  }
  return head.starts_with('<') ? head.substr(1, head.find_first_of(" \t\r\n/>") - 1) : "";
}

}  // namespace doric
