// Cobertura XML, as Cobertura, gcovr, coverage.py and coverlet write it.
#include "io/base/strings.hpp"
#include "io/formats/per_test/test_format.hpp"
#include "io/text/xml.hpp"

namespace doric {
namespace {

// Lines stand under their class, and again under their method.
void parse_class(const XmlFile& xml, pugi::xml_node owner, TestFile& out) {
  const std::string_view path = owner.attribute("filename").value();
  if (path.empty()) xml.fail(owner, "the class has no filename");
  const std::uint32_t file = out.lines().file(path);
  for (const pugi::xml_node line : owner.child("lines").children("line"))
    out.add_line(file, xml.line_number(line, "number"), xml.amount(line, "hits"));
  const bool listed = !owner.child("lines").child("line").empty();
  // Classes of one Java file may have methods of one name.
  const std::string_view name = owner.attribute("name").value();
  const std::string prefix = contains(name, "$") ? std::string(name.substr(name.find('$') + 1)) + "." : "";
  for (const pugi::xml_node method : owner.child("methods").children("method")) {
    const std::string function = prefix + method.attribute("name").value() + method.attribute("signature").value();
    for (const pugi::xml_node line : method.child("lines").children("line")) {
      const double hits = xml.amount(line, "hits");
      // The least hit keeps a line that only the method lists, and leaves the sum of hits as it is.
      const double counted = listed && hits > 0 ? 1e-300 : hits;
      out.lines().place_in_function(out.add_line(file, xml.line_number(line, "number"), counted), function);
    }
  }
}

void parse(const File& file, TestFile& out) {
  const XmlFile xml(file);
  if (!xml.root().child("packages")) xml.fail(xml.root(), "this is not Cobertura's XML: it has no <packages>");
  for (const pugi::xml_node package : xml.root().child("packages").children("package")) {
    for (const pugi::xml_node owner : package.child("classes").children("class")) parse_class(xml, owner, out);
  }
}

bool starts_like(std::string_view head) { return xml_root_name(head) == "coverage" && !contains(head, "<project"); }

}  // namespace

extern const TestFormat cobertura_format{"Cobertura XML", ".xml", starts_like, parse};

}  // namespace doric
