// JUnit XML, as pytest, Surefire, GoogleTest, CTest, node and others write it.
#include <algorithm>

#include "io/base/strings.hpp"
#include "io/outcomes/outcomes.hpp"
#include "io/text/xml.hpp"

namespace doric {
namespace {

Verdict verdict_of(pugi::xml_node test) {
  bool failed = false;
  bool not_run = false;
  for (const pugi::xml_node child : test.children()) {
    failed = failed || is_one_of(child.name(), {"failure", "error"});
    if (!is_one_of(child.name(), {"skipped", "ignored", "disabled"})) continue;
    // Such a test is expected to fail, and some runners record that it did.
    if (is_one_of(child.attribute("type").value(), {"todo", "pytest.xfail"})) return Verdict::not_run;
    not_run = true;
  }
  for (const char* name : {"status", "result"}) {
    const auto said = verdict_word(test.attribute(name).value());
    failed = failed || said == Verdict::failed;
    not_run = not_run || said == Verdict::not_run;
  }
  for (const char* name : {"ignored", "skipped", "disabled"}) not_run = not_run || test.attribute(name).as_bool();
  return failed ? Verdict::failed : not_run ? Verdict::not_run : Verdict::passed;
}

std::string qualified(const std::string& owner, std::string_view name) {
  return owner + (owner.empty() || name.empty() ? "" : ".") + std::string(name);
}

void collect(const XmlFile& xml, pugi::xml_node node, const std::string& suite, OutcomeReport& report) {
  if (is_one_of(node.name(), {"testcase"})) {
    if (*node.attribute("name").value() == '\0') xml.fail(node, "the testcase has no name");
    report.tests.push_back(
        {qualified(node.attribute("classname").value(), node.attribute("name").value()), verdict_of(node), suite});
    return;
  }
  report.time = std::max<std::string>(report.time, node.attribute("timestamp").value());
  const std::string inner =
      is_one_of(node.name(), {"testsuite"}) ? qualified(suite, node.attribute("name").value()) : suite;
  if (inner.size() > 4096) xml.fail(node, "the names of its suites are past the limit of 4,096 characters");
  for (const pugi::xml_node child : node.children()) collect(xml, child, inner, report);
}

}  // namespace

bool starts_like_junit(std::string_view head) {
  return trim(head).starts_with('<') && contains(lower(head), "<testsuite");
}

OutcomeReport read_junit(const File& file) {
  const XmlFile xml(file);
  if (!is_one_of(xml.root().name(), {"testsuite", "testsuites"}))
    xml.fail(xml.root(), "this is not JUnit XML: its root is not testsuite or testsuites");
  OutcomeReport report;
  collect(xml, xml.root(), "", report);
  return report;
}

}  // namespace doric
