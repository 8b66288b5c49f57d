// What coverage.py's JSON report and its database have in common.
#pragma once

#include <functional>

#include "io/coverage/line_coverage.hpp"
#include "io/files/file.hpp"

namespace doric {

// A context is `[static|]test[|phase]`. Empty for code that ran outside any test.
std::string_view test_of_context(std::string_view context);

// These three look at the first bytes of a file.
bool is_coverage_database(std::string_view head);
bool is_coverage_report(std::string_view head);
bool lacks_contexts(std::string_view head);

bool database_names_tests(const File& file);

// Takes the lines of a run that has no contexts. `file` is from LineCoverage::file().
using LineVisitor = std::function<void(std::uint32_t file, std::uint32_t line, bool ran)>;

// With a visitor, the lines go to it, and not to the tests that their contexts name.
void read_coverage_database(const File& file, LineCoverage& coverage, const LineVisitor& visit = nullptr);
void read_report_of_one_test(const File& file, LineCoverage& coverage, const LineVisitor& visit);

}  // namespace doric
