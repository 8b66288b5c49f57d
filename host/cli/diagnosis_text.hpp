// Writes the diagnosis for a terminal, an editor, or a comment on a pull request.
#pragma once

#include "host/report/diagnosis.hpp"

namespace doric::cli {

std::string diagnosis_as_text(const Diagnosis& diagnosis);
std::string diagnosis_as_gnu(const Diagnosis& diagnosis);
std::string diagnosis_as_markdown(const Diagnosis& diagnosis);

// Returns one suspect's rank, function and evidence, as one line.
std::string suspect_message(const ShownSuspect& suspect);

}  // namespace doric::cli
