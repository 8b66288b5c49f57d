// Writes the diagnosis as SARIF 2.1.0, in the form that GitHub's code scanning takes.
#pragma once

#include "host/report/diagnosis.hpp"

namespace doric::cli {

// `source` is the folder of the suspects' files, or empty for the working folder. A suspect that has no file below the
// root of that folder's repository is left out with a warning, since code scanning would refuse the whole document.
std::string diagnosis_as_sarif(const Diagnosis& diagnosis, const std::string& source);

}  // namespace doric::cli
