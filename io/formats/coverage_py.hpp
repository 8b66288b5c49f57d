// What coverage.py's JSON report and its database have in common.
#pragma once

#include "io/formats/line_coverage.hpp"
#include "io/text/file.hpp"

namespace doric {

// A context is `[static|]test[|phase]`. Empty for code that ran outside any test.
std::string_view test_of_context(std::string_view context);

void read_coverage_database(const File& file, LineCoverage& coverage);

}  // namespace doric
