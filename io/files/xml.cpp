#include "io/files/xml.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

// Counts open elements before pugixml builds them. Comments and CDATA may look like tags.
void check_xml_depth(std::string_view text, const std::string& path) {
  std::size_t depth = 0;
  for (std::size_t at = text.find('<'); at != std::string_view::npos; at = text.find('<', at)) {
    const std::string_view rest = text.substr(at);
    const std::size_t end = rest.starts_with("<!--")        ? rest.find("-->")
                            : rest.starts_with("<![CDATA[") ? rest.find("]]>")
                                                            : rest.find_first_of("<>", 1);
    if (end == std::string_view::npos) return;
    if (rest[1] == '/') {
      depth -= std::min<std::size_t>(depth, 1);
    } else if (rest[1] != '!' && rest[1] != '?' && rest[end - 1] != '/' &&
               !contains(rest.substr(0, rest.find('<', 1)), "/>") && ++depth > limits::nesting) {
      throw InputError(path, line_at(text, at), fmt::format("elements nest past the limit of {}", limits::nesting));
    }
    at += end;
  }
}

// The count above is rough where quotes hold brackets. Those who walk the tree rely on this one.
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
  check_xml_depth(text, path_);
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
