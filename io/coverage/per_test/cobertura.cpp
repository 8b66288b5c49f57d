// Cobertura XML, as Cobertura, gcovr, coverage.py and coverlet write it.
#include <algorithm>
#include <map>
#include <set>

#include "io/base/strings.hpp"
#include "io/coverage/per_test/test_format.hpp"
#include "io/files/xml.hpp"

namespace doric {
namespace {

std::string method_name(pugi::xml_node method) {
  return std::string(method.attribute("name").value()) + method.attribute("signature").value();
}

class ReportReader {
 public:
  ReportReader(const File& file, TestFile& out) : xml_(file), out_(out) {}

  void read() {
    if (!xml_.root().child("packages")) xml_.fail(xml_.root(), "this is not Cobertura's XML: it has no <packages>");
    if (const pugi::xml_node source = xml_.root().child("sources").child("source"); !source.next_sibling("source"))
      root_ = trim(source.child_value());
    std::vector<std::pair<pugi::xml_node, std::uint32_t>> classes;
    for (const pugi::xml_node package : xml_.root().child("packages").children("package"))
      packages_.insert(package.attribute("name").value());
    for (const pugi::xml_node package : xml_.root().child("packages").children("package")) {
      for (const pugi::xml_node owner : package.child("classes").children("class")) {
        const std::uint32_t file = classes.emplace_back(owner, file_of(owner)).second;
        for (const pugi::xml_node method : owner.child("methods").children("method"))
          owners_of_method_[{file, method_name(method)}].insert(owner.attribute("name").value());
      }
    }
    for (const auto& [owner, file] : classes) read_class(owner, file);
  }

 private:
  // A bare file name lies in the folder of the package that its class's name starts with. The package that lists the
  // class will not do, since some tools list one class under every module that uses it.
  std::uint32_t file_of(pugi::xml_node owner) {
    const std::string_view path = owner.attribute("filename").value();
    if (path.empty()) xml_.fail(owner, "the class has no filename");
    std::string package = find_any(path, "/\\") == std::string_view::npos ? owner.attribute("name").value() : "";
    do {
      package.resize(contains(package, ".") ? package.rfind('.') : 0);
    } while (!package.empty() && !packages_.contains(package));
    std::ranges::replace(package, '.', '/');
    return out_.lines().file(path, root_.empty() || package.empty() ? root_ + package : root_ + "/" + package);
  }

  // Nested classes, and Go's receivers, may have methods of one name in one file.
  std::string function_name(pugi::xml_node owner, std::uint32_t file, pugi::xml_node method) {
    const std::string_view name = owner.attribute("name").value();
    if (contains(name, "$")) return std::string(name.substr(name.find('$') + 1)) + "." + method_name(method);
    const bool shared = std::ranges::count_if(owners_of_method_[{file, method_name(method)}],
                                              [](std::string_view other) { return !contains(other, "$"); }) > 1;
    return (shared ? std::string(name.substr(name.rfind('.') + 1)) + "." : "") + method_name(method);
  }

  // Lines stand under their class, and again under their method.
  void read_class(pugi::xml_node owner, std::uint32_t file) {
    for (const pugi::xml_node line : owner.child("lines").children("line"))
      out_.add_line(file, xml_.line_number(line, "number"), xml_.amount(line, "hits"));
    const bool listed = !owner.child("lines").child("line").empty();
    // Istanbul lists only each method's declaration. The method then runs up to the next.
    const bool only_declarations = !owner.child("methods").find_child(
        [](pugi::xml_node method) { return !method.child("lines").child("line").next_sibling("line").empty(); });
    for (const pugi::xml_node method : owner.child("methods").children("method")) {
      const std::string function = function_name(owner, file, method);
      for (const pugi::xml_node line : method.child("lines").children("line")) {
        const double hits = xml_.amount(line, "hits");
        const std::uint32_t number = xml_.line_number(line, "number");
        // The least hit keeps a line that only the method lists, and leaves the sum of hits as it is.
        out_.lines().place_in_function(out_.add_line(file, number, listed && hits > 0 ? 1e-300 : hits), function);
        if (only_declarations) out_.lines().add_function(file, number, LineCoverage::open_end, function);
      }
    }
  }

  XmlFile xml_;
  TestFile& out_;
  std::string root_;
  std::set<std::string_view> packages_;
  std::map<std::pair<std::uint32_t, std::string>, std::set<std::string_view>> owners_of_method_;
};

void parse(const File& file, TestFile& out) { ReportReader(file, out).read(); }

bool starts_like(std::string_view head) { return xml_root_name(head) == "coverage" && !contains(head, "<project"); }

}  // namespace

extern const TestFormat cobertura_format{"Cobertura XML", ".xml", starts_like, parse};

}  // namespace doric
