// coverage.py's JSON report, written with contexts.
#include <fmt/core.h>
#include <simdjson.h>

#include <unordered_map>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/formats/line_coverage.hpp"
#include "io/text/json.hpp"
#include "io/text/text_stream.hpp"

namespace doric {
namespace {

namespace dom = simdjson::dom;

// A context is `[static|]test[|phase]`, and a test's id may hold bars inside its brackets.
std::string_view test_of(std::string_view context) {
  for (const std::string_view phase : {"|run", "|setup", "|teardown"}) {
    if (!context.ends_with(phase)) continue;
    context.remove_suffix(phase.size());
    break;
  }
  return context.substr(context.substr(0, context.find('[')).rfind('|') + 1);
}

class ReportReader {
 public:
  explicit ReportReader(const File& file)
      : path_(file.path()), bytes_(read_text(file)), text_(bytes_.data(), bytes_.size()) {}

  LineCoverage read() {
    check_json_depth(text_, path_);
    dom::parser parser;
    dom::element root;
    const simdjson::error_code error = parser.parse(text_.data(), text_.size(), false).get(root);
    if (error == simdjson::MEMALLOC) throw std::bad_alloc();
    if (error != simdjson::SUCCESS) throw json_syntax_error(text_, path_);
    for (const auto [name, report] : expect<dom::object>(root["files"], "files", "an object under 'files'"))
      read_file(name, report);
    if (coverage_.test_count() == 0) {
      fail("files", "no line names a test: run pytest with --cov-context=test, and coverage json with --show-contexts");
    }
    return std::move(coverage_);
  }

 private:
  // The parsed tree has no positions, so the line is that of the nearest key.
  [[noreturn]] void fail(std::string_view key, std::string_view cause) const {
    const std::size_t at = text_.find(fmt::format("\"{}\"", key));
    throw InputError(path_, at == std::string_view::npos ? 1 : line_at(text_, at), cause);
  }

  template <class T, class Element>
  T expect(Element element, std::string_view key, std::string_view what) const {
    T value{};
    if (element.get(value) != simdjson::SUCCESS) fail(key, fmt::format("expected {} in {}", what, quote(key)));
    return value;
  }

  void read_file(std::string_view name, dom::element report) {
    const std::uint32_t file = coverage_.file(name);
    // Contexts also name the further lines of a long statement, which are not units.
    std::unordered_map<std::uint64_t, std::uint32_t> units;
    for (const char* list : {"executed_lines", "missing_lines"}) {
      for (const dom::element entry : expect<dom::array>(report[list], name, fmt::format("the list '{}'", list))) {
        const auto line = expect<std::uint64_t>(entry, name, "line numbers");
        if (line > UINT32_MAX) fail(name, fmt::format("the line number {} is out of range", line));
        units[line] = coverage_.unit(file, static_cast<std::uint32_t>(line));
        check_size(0, coverage_.unit_count(), path_, 0);
      }
    }
    if (report["contexts"].error() != simdjson::SUCCESS) {
      fail(name, quote(name) + " has no contexts: run coverage json with --show-contexts");
    }
    for (const auto [key, contexts] : expect<dom::object>(report["contexts"], name, "an object under 'contexts'")) {
      const auto line = parse_number<std::int64_t>(key);
      if (!line) fail(key, "expected a line number, but found " + quote(key));
      const auto unit = units.find(static_cast<std::uint64_t>(*line));
      for (const dom::element context : expect<dom::array>(contexts, name, "lists of contexts")) {
        const std::string_view test = test_of(expect<std::string_view>(context, name, "contexts as strings"));
        if (test.empty() || unit == units.end()) continue;
        coverage_.cover(coverage_.test(test), unit->second);
        check_size(coverage_.test_count(), coverage_.unit_count(), path_, 0);
      }
    }
  }

  std::string path_;
  Buffer<char> bytes_;
  std::string_view text_;
  LineCoverage coverage_;
};

Version read(const Input& input, FailingDigit /*failing*/) {
  const LineCoverage coverage = ReportReader(input.files[0]).read();
  return coverage.join(read_test_outcomes(input), LineCoverage::Uncovered::covers_nothing);
}

bool starts_like_report(std::string_view head) {
  return trim(head).starts_with('{') && (contains(head, "\"show_contexts\"") || contains(head, "\"executed_lines\"") ||
                                         (contains(head, "\"files\"") && contains(head, "\"contexts\"")));
}

std::vector<Input> find(Offer& offer) {
  const std::vector<const File*> files = offer.take([&](const File& file) {
    const bool by_name = file.extension() == ".json" && offer.is_named(file);
    return by_name || starts_like_report(offer.head(file)) ||
           (file.plain_name() == "coverage.json" && !trim(offer.head(file)).starts_with('{'));
  });
  std::vector<Input> inputs;
  inputs.reserve(files.size());
  for (const File* file : files) {
    // The default name, like `matrix`, says nothing, so the folder names the version.
    const bool unnamed = file->plain_name() == "coverage.json";
    inputs.push_back({&coverage_py_format, {*file}, find_junit(offer, file->stem()), unnamed ? "" : file->stem()});
  }
  return inputs;
}

}  // namespace

const Format coverage_py_format{find, read};

}  // namespace doric
