// Joins the files of a per-test format into one version, and works out which test each speaks for.
#pragma once

#include "io/coverage/per_test/test_format.hpp"

namespace doric {

Reading collect_tests(const TestFormat& format, const Input& input, const ReadHints& hints);

}  // namespace doric
