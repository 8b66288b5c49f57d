// What a reader is given, and what it reports. Readers decide nothing that they cannot see in their own files.
#pragma once

#include <array>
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
  bool is_variant = false;                   // set if the stem tells apart several matrices of the folder's version
};

// What the user has said of how tables are laid out.
struct TableOptions {
  enum class Rows : std::uint8_t { unknown, tests, units };
  static constexpr std::array<std::string_view, 3> row_names{"", "tests", "units"};

  Rows rows = Rows::unknown;
  std::string outcome_column = {};  // a heading, or a number from 1
  // These are what --columns says of a table of coverage, and of one of outcomes.
  std::string coverage_columns = {};
  std::string outcome_columns = {};
};

struct ReadHints {
  FailingDigit failing;
  // The outcomes in other files, read when first asked for; null if there are none.
  std::function<const TestOutcomes*()> outcomes = [] { return nullptr; };
  bool outcomes_given = false;  // by the user, who thus says that they count
  TableOptions table = {};
  bool with_failures = false;  // set if stack traces are wanted, which only a whole version needs
};

// What scoring needs of a version. `version.covered` may be left empty.
struct ScoredPart {
  Version version;
  SuspectColumns columns;
};

}  // namespace doric
