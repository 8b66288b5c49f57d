// One way of ranking suspects, as a run names it.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "host/methods/techniques/method_warning.hpp"
#include "io/names/level.hpp"
#include "kernels/key.hpp"

namespace doric {

struct ColumnFormula;
struct FeatureRows;
struct TechniqueKind;
struct Version;
class Projects;
extern const TechniqueKind formula_technique;
extern const TechniqueKind outside_technique;
extern const TechniqueKind column_technique;

// A version that an outside ranking is asked about.
struct VersionToRank {
  std::size_t index;  // in the run
  std::string_view name;
  const Version& version;
  Level level = Level::as_written;     // that it is judged at
  const Projects* projects = nullptr;  // of the whole corpus, if they are known
};

// What an outside ranking says of one version.
struct OutsideList {
  struct Entry {
    std::string name;  // empty if the entry was given by its unit
    double score = 0;
    std::vector<std::uint32_t> units = {};  // empty if the name matches none
    bool is_finer = false;  // set if it names only a part of a unit, such as a line where methods are judged
  };

  std::vector<Entry> entries;  // in the order of the file, with any repeats
  bool is_missing = false;
  std::string path = {};
  std::string roles = {};                                 // of the columns of that file, for people
  bool has_scores = true;                                 // if not, each score is minus a rank
  std::shared_ptr<const FeatureRows> features = nullptr;  // for a table of features, with a row for each entry
};

// It is called from many threads, and may throw an Error.
using OutsideSource = std::function<OutsideList(const VersionToRank&)>;

// For each outside ranking of a plan, the key of each suspect.
using OutsideScores = std::vector<std::vector<Key>>;

// A unit that a ranking leaves out has nan_key, and comes after even this.
inline constexpr Key listed_nan_key = nan_key + 1;
inline Key outside_key(double score) { return std::max(key_of(score), listed_nan_key); }

// What a table of features offers.
struct FeatureSource {
  std::vector<std::string> names;     // that its columns have in a formula
  std::vector<std::string> versions;  // that it has rows for, as it spells them
  bool marks_faults = false;
};

// The formulas of a cross-validation, and which of them scores each version.
struct HeldOutModels {
  std::vector<std::string> formulas;
  std::vector<std::vector<std::uint32_t>> choices;  // by repeat, and then by version
};

struct Method {
  std::string name;
  std::string aliases;  // separated by commas
  std::string family;
  std::string formula;  // or, for another technique, its meaning
  std::string origin;   // for the user's own, where it was given
  const TechniqueKind* technique = &formula_technique;
  std::string measure = {};  // the formula that the technique works over, if it takes one
  OutsideSource outside = nullptr;
  // If set, this changes whenever what `outside` gives for the named version may have.
  std::function<std::uint64_t(std::string_view version_name)> fingerprint = nullptr;
  // This is set for --ranks, whose scores are finished ranks. It has the faulty units of each version, by its key.
  std::shared_ptr<const std::map<std::string, std::vector<std::string>>> given_ranks = nullptr;
  std::size_t row = 0;  // among a plan's formulas, or its outside rankings

  bool conditions_see_raw_counts = false;  // set for a user's formula, and for a technique that works over one

  std::shared_ptr<const FeatureSource> features = nullptr;      // set if `outside` gives features, and no ranking
  std::shared_ptr<const HeldOutModels> held_out = nullptr;      // if set, these stand in for the formula
  std::shared_ptr<const ColumnFormula> over_columns = nullptr;  // a plan sets it, if the counts are not enough

  bool is_formula() const { return technique == &formula_technique; }
};

inline constexpr std::string_view user_family = "user";
// A feature, or a term of `clues`, that ranks by itself.
inline constexpr std::string_view column_family = "column";
// Techniques that cost far more than a formula, and so run only when named.
inline constexpr std::string_view multi_family = "multi";

}  // namespace doric
