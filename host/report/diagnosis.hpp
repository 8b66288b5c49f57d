// What a person is told about one version: the failures, and an excerpt for each suspect function. The text, Markdown,
// SARIF and the page all show this.
#pragma once

#include "host/rank/ranking.hpp"
#include "host/rank/source_place.hpp"
#include "io/model/recording_notes.hpp"
#include "io/model/source_tree.hpp"

namespace doric {

// A version and how it was ranked.
struct RankedVersion {
  const Version& version;
  std::vector<RankedUnit> ranking = {};
  Explanations explanations = {};      // empty if the method gives none
  std::vector<RankedUnit> lines = {};  // the ranking of Version::unjoined, if there is one
};

struct ShownSuspect {
  // Returns `file:line`, or the unit's name if it has no line.
  std::string where() const;
  // Returns the counts of tests, and then each of the method's reasons.
  std::vector<std::string> evidence() const;

  std::size_t rank = 0;  // from 1
  RankedUnit ranked;
  std::string unit;
  SourcePlace place;                 // that of its best line, if it is a function or a file
  std::vector<std::uint32_t> lines;  // its best ones
  const SourceFile* file = nullptr;  // null if its line was not found
  std::string reason;
  bool is_changed = false;
};

struct ExcerptLine {
  std::uint32_t number = 0;
  std::string text;
  char mark = ' ';  // '>' for the entry's best line, '*' for another suspect, and a space for context
  bool is_changed = false;
  bool follows_gap = false;
};

struct Entry {
  ShownSuspect best;
  std::vector<ExcerptLine> excerpt;
  std::string evidence;  // without what holds for all entries
};

struct Diagnosis {
  std::string problem;  // why nothing could be ranked, if that is so
  std::vector<RecordingNotes::FailedTest> failures;
  std::vector<std::string> reruns;
  std::vector<ShownSuspect> suspects;
  std::vector<Entry> entries;
  std::string common_evidence;
  std::string changed_below;  // a sentence that names the changed suspects that are not among those shown
};

// Shows the first `top` suspects. `source` may be null, and must outlive the result.
Diagnosis diagnose(const RankedVersion& ranked, std::size_t top, SourceTree* source);

}  // namespace doric
