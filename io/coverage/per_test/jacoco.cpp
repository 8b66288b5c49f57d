// JaCoCo's XML report.
#include "io/base/strings.hpp"
#include "io/coverage/per_test/test_format.hpp"
#include "io/files/xml.hpp"

namespace doric {
namespace {

void parse_package(const XmlFile& xml, pugi::xml_node package, const std::string& module, TestFile& out) {
  std::string folder = package.attribute("name").value();
  if (!folder.empty()) folder += '/';
  for (const pugi::xml_node source : package.children("sourcefile")) {
    const std::uint32_t file = out.lines().file(folder + source.attribute("name").value(), module);
    // A line ran if any of its instructions did. Their number is no count of hits.
    for (const pugi::xml_node line : source.children("line"))
      out.add_line(file, xml.line_number(line, "nr"), xml.amount(line, "ci") > 0 ? 1 : 0);
  }
  for (const pugi::xml_node owner : package.children("class")) {
    const std::uint32_t file = out.lines().file(folder + owner.attribute("sourcefilename").value(), module);
    const std::string_view name = owner.attribute("name").value();
    const std::string prefix = std::string(name.substr(name.rfind('/') + 1)) + ".";
    for (const pugi::xml_node method : owner.children("method")) {
      // A lambda has no end that would give the lines after it back to its method.
      const std::string_view function = method.attribute("name").value();
      if (method.attribute("line").empty() || function.starts_with("lambda$")) continue;
      out.lines().add_function(file, xml.line_number(method, "line"), LineCoverage::open_end,
                               prefix + std::string(function) + method.attribute("desc").value());
    }
  }
}

// A group is a module, and two modules may each have a class of one name.
void parse_group(const XmlFile& xml, pugi::xml_node group, const std::string& module, TestFile& out) {
  for (const pugi::xml_node inner : group.children("group"))
    parse_group(xml, inner, module + (module.empty() ? "" : "/") + inner.attribute("name").value(), out);
  for (const pugi::xml_node package : group.children("package")) parse_package(xml, package, module, out);
}

void parse(const File& file, TestFile& out) {
  const XmlFile xml(file);
  if (std::string_view(xml.root().name()) != "report")
    xml.fail(xml.root(), "this is not JaCoCo's XML: its root is not <report>");
  out.suggest_name(xml.root().child("sessioninfo").attribute("id").value());
  parse_group(xml, xml.root(), "", out);
}

bool starts_like(std::string_view head) {
  return xml_root_name(head) == "report" &&
         (contains(head, "JACOCO") || contains(head, "<sessioninfo") || contains(head, "<package"));
}

}  // namespace

extern const TestFormat jacoco_format{"JaCoCo XML", ".xml", starts_like, parse};

}  // namespace doric
