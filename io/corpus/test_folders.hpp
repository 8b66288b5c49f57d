// Decides which folders of per-test coverage make up one version.
#pragma once

#include "io/corpus/survey.hpp"

namespace doric {

// `is_known` tells whether a folder has faults or outcomes under its name elsewhere, which makes it a version.
std::vector<SurveyedVersion> join_test_folders(const std::vector<TestFolder>& folders,
                                               const std::function<bool(const VersionLocation&)>& is_known);

}  // namespace doric
