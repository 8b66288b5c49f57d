// Formulas that need more than the counts.
//
// A Column gives each of a version's candidates a number. It comes from a technique, a term of `clues`, an outside
// ranking or a table of features. A FormulaScope (formula_scope.hpp) finds the columns that formulas name, and compiles
// each such formula into a ColumnFormula. The host runs that on a whole version at a time, as one more technique. A
// formula that names only other formulas is no ColumnFormula: it joins the back ends' program.
#pragma once

#include "host/methods/techniques/technique.hpp"

namespace doric {

struct Column {
  enum class Source : std::uint8_t { technique, term, outside };

  Source source;
  const Method* technique = nullptr;  // in the catalogue
  std::size_t index = 0;              // of the term, or of the list among the plan's outside sources
  std::size_t feature = 0;            // in that list, if it is a table of features
};

struct ColumnFormula {
  std::shared_ptr<const std::vector<Column>> columns;  // of the whole plan
  std::vector<Program> programs;                       // one, or one for each held-out model

  // Returns a value for each suspect.
  std::vector<double> evaluate(std::size_t program, TechniqueInput& input, const TechniqueSettings& settings) const;
};

// Returns the column's value for each of a version's units, or NaN. A unit with several entries has the highest.
std::vector<double> values_by_unit(const Column& column, const OutsideList& list, std::size_t units);

}  // namespace doric
