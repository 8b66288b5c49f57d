// coverage.py, run with contexts: its JSON report, or its `.coverage` database.
#include "io/coverage/coverage_py.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/coverage/format.hpp"
#include "io/coverage/python_statements.hpp"
#include "io/files/json_file.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

namespace dom = simdjson::dom;

class ReportReader {
 public:
  ReportReader(const File& file, LineCoverage& coverage) : json_(file), coverage_(coverage) {}

  void read(const LineVisitor& visit = nullptr) {
    for (const auto [name, report] :
         json_.expect<dom::object>(json_.root()["files"], "files", "coverage.py's object of files")) {
      name_ = name;
      file_ = coverage_.file(name);
      read_statements(report);
      if (!visit) read_contexts(report);
      for (const auto& [line, kind] : statements_) {
        if (visit && kind != Kind::excluded) visit(file_, line, kind == Kind::executed);
      }
      read_functions(report);
    }
  }

 private:
  enum class Kind : std::uint8_t { executed, missing, excluded };

  template <class Visit>
  void for_each_line(dom::element holder, const char* list, Visit visit) const {
    for (const dom::element entry : json_.expect<dom::array>(holder[list], name_, fmt::format("the list '{}'", list)))
      visit(json_.line_number(entry, name_));
  }

  void read_statements(dom::element report) {
    statements_.clear();
    if (report["excluded_lines"].is_array())
      for_each_line(report, "excluded_lines", [&](std::uint32_t line) { statements_[line] = Kind::excluded; });
    for (const Kind kind : {Kind::missing, Kind::executed}) {
      for_each_line(report, kind == Kind::missing ? "missing_lines" : "executed_lines", [&](std::uint32_t line) {
        statements_[line] = kind;
        coverage_.unit(file_, line);
      });
    }
  }

  // The lists hold the first lines of statements, and the contexts whichever lines were traced.
  std::uint32_t unit_of_traced(std::uint32_t line) {
    const auto after = statements_.upper_bound(line);
    if (after == statements_.begin() || std::prev(after)->first == line || std::prev(after)->second != Kind::executed)
      return coverage_.unit(file_, line);
    const std::uint32_t unit = coverage_.unit(file_, std::prev(after)->first);
    coverage_.continue_unit(unit, line);
    return unit;
  }

  void read_contexts(dom::element report) {
    if (report["contexts"].error() != simdjson::SUCCESS)
      json_.fail(name_, quote(name_) + " has no contexts: run coverage json with --show-contexts");
    for (const auto [key, contexts] : json_.expect<dom::object>(report["contexts"], name_, "an object of contexts")) {
      const auto line = parse_number<std::int32_t>(key);
      if (!line) json_.fail(key, "expected a line number, but found " + quote(key));
      std::optional<std::uint32_t> unit;
      for (const dom::element context : json_.expect<dom::array>(contexts, name_, "lists of contexts")) {
        const std::string_view test =
            test_of_context(json_.expect<std::string_view>(context, name_, "contexts as strings"));
        if (test.empty() || *line <= 0) continue;
        if (!unit) unit = unit_of_traced(static_cast<std::uint32_t>(*line));
        coverage_.cover(coverage_.test(test), *unit);
      }
    }
  }

  void read_functions(dom::element report) {
    if (!report["functions"].is_object()) return;
    for (const auto [function, lines] : json_.expect<dom::object>(report["functions"], name_, "functions")) {
      const std::string_view shown = function.empty() ? "(top level)" : function;
      for (const char* list : {"executed_lines", "missing_lines", "excluded_lines"}) {
        if (lines[list].is_array())
          for_each_line(lines, list, [&](std::uint32_t line) { coverage_.add_function(file_, line, line, shown); });
      }
    }
  }

  JsonFile json_;
  LineCoverage& coverage_;
  std::string_view name_;
  std::uint32_t file_ = 0;
  std::map<std::uint32_t, Kind> statements_;
};

// The sys.monitoring tracer reports a line only the first time that it runs.
bool no_line_has_two_tests(const BitMatrix& covered) {
  std::vector<std::uint64_t> seen(words_for(covered.columns()));
  for (std::size_t test = 0; test < covered.rows(); ++test) {
    for (std::size_t word = 0; word < seen.size(); ++word) {
      if ((seen[word] & covered.row(test)[word]) != 0) return false;
      seen[word] |= covered.row(test)[word];
    }
  }
  return true;
}

Reading read(const Input& input, const ReadHints& hints) {
  LineCoverage coverage;
  const bool database = is_coverage_database(read_head(input.files[0]));
  for (const File& file : input.files) {
    coverage.read_from(file.path());
    coverage.begin_report();
    database ? read_coverage_database(file, coverage) : ReportReader(file, coverage).read();
  }
  if (coverage.test_count() == 0) {
    throw InputError(input.files[0].path(), 0,
                     std::string("no line names a test: run pytest with --cov-context=test") +
                         (database ? "" : ", and coverage json with --show-contexts"));
  }
  Reading reading{coverage.version(), false, true};
  Version& version = reading.version;
  version.read_summary.format = database ? "coverage.py database" : "coverage.py JSON";
  if (!version.continuation_lines.empty())
    version.read_summary.assume("the further lines of a statement count as its first");
  version.read_summary.has_traced_lines = database;
  if (database && !input.files[0].member) find_python_statements(version, input.files[0].path());
  std::vector<std::string> advice{
      "a test that runs the code in a subprocess records none of it, unless coverage.py is set up for subprocesses"};
  if (!contains(version.tests[0], "::"))
    advice.emplace_back(
        "dynamic_context names an inherited test after its base class, so use pytest's --cov-context=test");
  const TestOutcomes* outcomes = hints.outcomes();
  // In a small suite it is no wonder if no two tests share a line, unless one of them has no line at all.
  const auto ran = outcomes == nullptr ? 0 : std::ranges::count_if(outcomes->tests, [](const TestOutcome& test) {
    return test.verdict != Verdict::not_run;
  });
  if ((coverage.test_count() >= 5 || static_cast<std::size_t>(ran) > coverage.test_count()) &&
      no_line_has_two_tests(version.covered)) {
    version.note(WarningKind::lines_traced_once, "");
    advice.emplace_back(
        "from Python 3.14 on, the default tracer also loses lines that another test ran before, unless "
        "COVERAGE_CORE=ctrace is set");
  }
  reading.advice = join(advice, "; ");
  return reading;
}

std::vector<Input> find(FolderFiles& folder_files) {
  const std::vector<const File*> databases = folder_files.take([&](const File& file) {
    return is_coverage_database(folder_files.head(file)) &&
           (folder_files.is_named(file) || contains(file.plain_name(), "coverage"));
  });
  std::vector<Input> inputs;
  for (const File* file : folder_files.take([&](const File& each) {
         return is_coverage_report(folder_files.head(each)) ||
                (each.plain_name() == "coverage.json" && !trim(folder_files.head(each)).starts_with('{'));
       })) {
    if (lacks_contexts(folder_files.head(*file)) && !databases.empty()) continue;
    // The default name, like `matrix`, says nothing, so the folder names the version.
    const bool unnamed = file->plain_name() == "coverage.json";
    inputs.push_back({&coverage_py_format, {*file}, folder_files.outcomes(file->stem()), unnamed ? "" : file->stem()});
  }
  // A report beside `.coverage` was made from it. The databases of a parallel run are one version.
  Input folder{&coverage_py_format, {}};
  const bool reported = !inputs.empty();
  for (const File* file : databases) {
    if (!file->name.starts_with(".coverage")) {
      inputs.push_back({&coverage_py_format, {*file}, folder_files.outcomes(file->stem()), file->stem()});
    } else if (!reported) {
      folder.files.push_back(*file);
    }
  }
  if (folder.files.empty()) return inputs;
  folder.outcomes = folder_files.outcomes("");
  inputs.push_back(std::move(folder));
  return inputs;
}

// Many a repository has one from measuring its own tests.
bool is_doubtful(const Input& input) {
  const std::string head = read_head(input.files[0]);
  return (is_coverage_database(head) && input.outcomes.empty()) || lacks_contexts(head);
}

}  // namespace

bool is_coverage_database(std::string_view head) { return head.starts_with("SQLite format 3"); }

bool is_coverage_report(std::string_view head) {
  return trim(head).starts_with('{') && (contains(head, "\"show_contexts\"") || contains(head, "\"executed_lines\"") ||
                                         (contains(head, "\"files\"") && contains(head, "\"contexts\"")));
}

bool lacks_contexts(std::string_view head) {
  return contains(head, "\"show_contexts\": false") || contains(head, "\"show_contexts\":false") ||
         (!contains(head, "contexts\"") && contains(head, "\"missing_lines\""));
}

void read_report_of_one_test(const File& file, LineCoverage& coverage, const LineVisitor& visit) {
  ReportReader(file, coverage).read(visit);
}

// A test's id may hold bars inside its brackets.
std::string_view test_of_context(std::string_view context) {
  for (const std::string_view phase : {"|run", "|setup", "|teardown"}) {
    if (!context.ends_with(phase)) continue;
    context.remove_suffix(phase.size());
    break;
  }
  return context.substr(context.substr(0, context.find('[')).rfind('|') + 1);
}

const Format coverage_py_format{find, read, is_doubtful};

}  // namespace doric
