// coverage.py, run once for each test and so without contexts: its JSON reports, or its databases.
#include "io/base/error.hpp"
#include "io/coverage/coverage_py.hpp"
#include "io/coverage/per_test/test_format.hpp"

namespace doric {
namespace {

LineVisitor adding_to(TestFile& out) {
  return [&out](std::uint32_t file, std::uint32_t line, bool ran) { out.add_line(file, line, ran ? 1 : 0); };
}

void parse_report(const File& file, TestFile& out) { read_report_of_one_test(file, out.lines(), adding_to(out)); }
void parse_database(const File& file, TestFile& out) { read_coverage_database(file, out.lines(), adding_to(out)); }

bool starts_like_report(std::string_view head) { return is_coverage_report(head) && lacks_contexts(head); }

bool is_database_of_one_test(const File& file) {
  try {
    return !database_names_tests(file);
  } catch (const Error&) {
    return false;  // it is some other database, or a damaged one that coverage_py_format reports
  }
}

Holds one_test(const File& /*file*/) { return Holds::one_test; }

}  // namespace

extern const TestFormat coverage_py_report_format{
    .name = "coverage.py JSON",
    .extensions = ".json",
    .starts_like = starts_like_report,
    .parse = parse_report,
    .advice = "for one run of all tests, give pytest --cov-context=test, and coverage json --show-contexts"};
extern const TestFormat coverage_py_database_format{"coverage.py database",
                                                    ".coverage",
                                                    is_coverage_database,
                                                    parse_database,
                                                    one_test,
                                                    is_database_of_one_test,
                                                    "for one run of all tests, give pytest --cov-context=test"};

}  // namespace doric
