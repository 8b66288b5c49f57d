// What a reader is given, and what it reports. Readers decide nothing that they cannot see in their own files.
#pragma once

#include <functional>

#include "io/model/reading.hpp"
#include "io/model/suspect_columns.hpp"
#include "io/outcomes/outcomes.hpp"

namespace doric {

struct Format;

// The files of one version.
struct Input {
  const Format* format = nullptr;
  std::vector<File> files;
  std::vector<File> outcomes = {};           // those that lie beside them
  std::string stem = {};                     // empty if the version is the folder as a whole
  std::vector<std::string> test_names = {};  // of each file, in a per-test format
};

struct ReadHints {
  FailingDigit failing;
  // The outcomes in other files, read when first asked for; null if there are none.
  std::function<const TestOutcomes*()> outcomes = [] { return nullptr; };
  bool outcomes_given = false;  // by the user, who thus says that they count
};

// What scoring needs of a version. `version.covered` may be left empty.
struct ScoredPart {
  Version version;
  SuspectColumns columns;
};

}  // namespace doric
