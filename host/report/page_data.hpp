// The JSON that report.html draws from. Its size hardly depends on the number of versions.
#pragma once

#include "host/report/analysis.hpp"

namespace doric {

// Safe inside a script element.
std::string page_data(const Results& results, const Analysis& analysis);

}  // namespace doric
