#include "io/formats/test_outcomes.hpp"

#include <fmt/core.h>

#include <pugixml.hpp>
#include <unordered_map>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/limits.hpp"
#include "io/text/text_stream.hpp"

namespace doric {
namespace {

class Collector {
 public:
  void add(const TestOutcome& test, const std::string& path) {
    const auto [entry, fresh] = places_.emplace(test.name, outcomes.tests.size());
    if (fresh) outcomes.tests.push_back(test);
    check_size(outcomes.tests.size(), 0, path, 0);
    TestOutcome& known = outcomes.tests[entry->second];
    known.failed = known.failed || test.failed;
    known.skipped = known.skipped && test.skipped && !known.failed;
  }

  TestOutcomes outcomes;

 private:
  std::unordered_map<std::string, std::size_t> places_;
};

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

void collect_cases(pugi::xml_node parent, std::size_t depth, std::string_view text, const std::string& path,
                   Collector& collector) {
  for (const pugi::xml_node node : parent.children()) {
    const auto fail = [&](std::string_view cause) {
      throw InputError(path, line_at(text, static_cast<std::size_t>(node.offset_debug())), cause);
    };
    if (depth > limits::nesting + 1) fail(fmt::format("elements nest past the limit of {}", limits::nesting));
    if (!is_one_of(node.name(), {"testcase"})) {
      collect_cases(node, depth + 1, text, path, collector);
      continue;
    }
    const std::string owner = node.attribute("classname").value();
    if (node.attribute("name").empty()) fail("the testcase has no name");
    TestOutcome test{owner + (owner.empty() ? "" : ".") + node.attribute("name").value()};
    for (const pugi::xml_node child : node.children()) {
      test.failed = test.failed || is_one_of(child.name(), {"failure", "error"});
      test.skipped = test.skipped || is_one_of(child.name(), {"skipped"});
    }
    collector.add(test, path);
  }
}

// pugixml expands no entity but XML's own, so nothing outside the file is ever read.
void read_junit(const File& file, Collector& collector) {
  const Buffer<char> bytes = read_text(file);
  const std::string_view text(bytes.data(), bytes.size());
  check_xml_depth(text, file.path());
  pugi::xml_document document;
  const pugi::xml_parse_result result =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result) {
    throw InputError(file.path(), line_at(text, static_cast<std::size_t>(result.offset)),
                     "broken XML: " + lower(result.description()));
  }
  if (!is_one_of(document.document_element().name(), {"testsuite", "testsuites"})) {
    throw InputError(file.path(), 1, "this is not JUnit XML: its root is not testsuite or testsuites");
  }
  collect_cases(document, 0, text, file.path(), collector);
}

void read_failing_list(const File& file, Collector& collector) {
  TextStream stream(file);
  while (const auto line = stream.next_line()) {
    std::string_view name = unquote(*line);
    // As pytest prints them in its summary: `FAILED id - reason`.
    for (const std::string_view prefix : {"FAILED ", "ERROR "}) {
      if (name.starts_with(prefix)) name = trim(name.substr(prefix.size(), name.find(" - ") - prefix.size()));
    }
    if (!name.empty() && !name.starts_with('#')) collector.add({to_utf8(name), true}, stream.path());
  }
  collector.outcomes.others_pass = true;
}

}  // namespace

bool starts_like_junit(std::string_view head) {
  return trim(head).starts_with('<') && contains(lower(head), "<testsuite");
}

std::vector<File> find_junit(Offer& offer, std::string_view stem) {
  const File* own = offer.find(lower(stem) + ".xml");
  if (own != nullptr && starts_like_junit(offer.head(*own))) return {*own};
  std::vector<File> found;
  for (const File& file : offer.files()) {
    if (file.extension() == ".xml" && (offer.head(file).empty() || starts_like_junit(offer.head(file))))
      found.push_back(file);
  }
  return found;
}

TestOutcomes read_test_outcomes(const Input& input) {
  if (input.outcomes.empty()) {
    throw InputError(input.files[0].path(), 0,
                     "coverage has no outcomes, and no JUnit XML lies beside it: give --outcomes FILE, with JUnit XML "
                     "or a list of the failing tests");
  }
  Collector collector;
  for (const File& file : input.outcomes) {
    if (file.extension() == ".xml" || starts_like_junit(read_head(file))) {
      read_junit(file, collector);
    } else {
      read_failing_list(file, collector);
    }
  }
  collector.outcomes.path = input.outcomes[0].path();
  return std::move(collector.outcomes);
}

}  // namespace doric
