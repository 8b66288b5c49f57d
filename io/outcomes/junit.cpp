// JUnit XML, as pytest, Surefire, GoogleTest, CTest, node and others write it.
#include <algorithm>

#include "io/base/strings.hpp"
#include "io/files/xml.hpp"
#include "io/outcomes/outcomes.hpp"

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
    // CTest writes a test that could not start as skipped, but counts it as failed.
    if (is_one_of(child.attribute("message").value(),
                  {"unable to find executable", "required files missing", "fixture dependency failed"}))
      return Verdict::failed;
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

// CTest has only what the test printed. Other runners put the trace in the failure, or else in its message.
void add_output(pugi::xml_node node, TestOutcome& test) {
  for (const pugi::xml_node child : node.children()) {
    if (!is_one_of(child.name(), {"failure", "error"})) continue;
    for (const pugi::xml_node text : child.children()) test.add_output(text.value());
    if (child.first_child().empty()) test.add_output(child.attribute("message").value());
  }
  if (trim(test.output).empty() || !contains(trim(test.output), "\n")) {
    for (const char* stream : {"system-out", "system-err"}) test.add_output(node.child(stream).text().get());
  }
}

void collect(const XmlFile& xml, pugi::xml_node node, const std::string& suite, OutcomeReport& report) {
  if (is_one_of(node.name(), {"testcase"})) {
    // CTest repeats the name as the class. Surefire leaves the name out when a class's set-up fails.
    const std::string_view name = node.attribute("name").value();
    const std::string owner = node.attribute("classname").value();
    if (name.empty() && owner.empty()) xml.fail(node, "the testcase has no name");
    TestOutcome& test =
        report.tests.emplace_back(TestOutcome{owner == name ? owner : qualified(owner, name), verdict_of(node), suite});
    if (test.verdict == Verdict::failed) add_output(node, test);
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
