// Every option of Doric, declared once for the command line, Python and C++. This header is public.
#pragma once

#include <optional>
#include <string>
#include <vector>

// A row has the field's type, name and default; the group by which commands take it; and its flag, placeholder and
// help in a shell. Python's keyword is the field's name. A switch that is on by default also has a flag with `no-`.
// clang-format off
#define DORIC_OPTIONS(X) \
  X(std::string, ties, "expected", judging, "ties", "POLICY", \
    "how a tie is read: expected (default), average, first, best or worst") \
  X(std::string, to, "first", judging, "to", "FAULT", \
    "effort to the first fault (default), the last, the Nth, their average or median") \
  X(std::string, needs, "one", judging, "needs", "PART", \
    "how much of a fault must be read to find it: one (default), half or all; under top-k, all faulty units") \
  X(std::string, protocol, "effort", judging, "protocol", "NAME", \
    "the rules to judge by: effort (default) or top-k") \
  X(std::string, versions, "", judging, "versions", "FILE", \
    "under top-k, the versions that count, one a line") \
  X(unsigned, cut, 0, judging, "cut", "N", \
    "under top-k, the last rank that counts") \
  X(double, smoothing, 0.5, scoring, "smoothing", "X", \
    "added to ef, nf, ep and np in formulas (default 0.5)") \
  X(unsigned, update_bound, 20, scoring, "update-bound", "N", \
    "clearings after which cl-u stops updating (default 20)") \
  X(std::string, weight, "1", scoring, "weight", "THETA", \
    "the weight of each cause in a model, as in 1/4 (default 1)") \
  X(bool, with_candidates, false, scoring, "with-candidates", "", \
    "count Defects4J's .candidates lines as faulty too") \
  X(std::vector<std::string>, formulas, {}, formulas, "formula", "NAME=EXPR", \
    "a measure of your own; may be repeated") \
  X(std::vector<std::string>, formula_files, {}, formulas, "formulas", "FILE", \
    "a file of such measures, one a line") \
  X(std::vector<std::string>, rankings, {}, rankings, "ranking", "NAME=PATTERN", \
    "another tool's ranking, as in 'gz=out/{version}.csv', or one file for all; may be repeated") \
  X(std::vector<std::string>, ranks, {}, rankings, "ranks", "NAME=FILE", \
    "under top-k, the ranks of the faulty units as someone worked them out; may be repeated") \
  X(std::vector<std::string>, features, {}, rankings, "features", "[NAME=]PATTERN", \
    "a table of units by named numbers, which formulas may use, as in 'churn/{version}.csv'; may be repeated") \
  X(double, sample_passing, 1, sampling, "sample-passing", "SHARE", \
    "keep only this share, from 0 to 1, of each version's passing tests") \
  X(unsigned, repeats, 1, sampling, "repeats", "N", \
    "how many samples, or rounds of cross-validation, the figures are means of (default 1)") \
  X(unsigned, seed, 0, sampling, "seed", "N", \
    "the seed of the samples, folds and evolution (default 0)") \
  X(std::vector<std::string>, using_columns, {}, learning, "using", "COLUMNS", \
    "the columns to learn from, with commas between (default: the features and rankings, if there are any)") \
  X(std::string, model, "linear", learning, "model", "KIND", \
    "linear (default), or formula to evolve one") \
  X(std::string, folds, "", learning, "folds", "N|project", \
    "how versions are held out (default: by project if there are three or more, and else in ten folds)") \
  X(std::string, by, "accuracy", learning, "by", "FIGURE", \
    "the figure that a formula is evolved for: accuracy (default), exam, mrr, top1, top3, top5 or top10") \
  X(unsigned, population, 200, learning, "population", "N", \
    "the formulas in each generation (default 200)") \
  X(unsigned, generations, 30, learning, "generations", "N", \
    "how long formulas evolve (default 30)") \
  X(std::string, faults, "", reading, "faults", "PATH", \
    "a list of faults or a patch, a folder of them, or a pattern such as 'faults/{project}-{id}.txt'") \
  X(bool, reverse_patches, false, reading, "reverse-patches", "", \
    "the patches of --faults go from the fixed code to the buggy") \
  X(std::string, changed, "", reading, "changed", "PATH", \
    "a diff, or a pattern of them, whose new lines clues favours") \
  X(std::string, outcomes, "", reading, "outcomes", "PATH", \
    "JUnit XML, a runner's log, a table or a list of failing tests; a folder of them; or a pattern") \
  X(bool, drop_unlisted_failures, false, reading, "drop-unlisted-failures", "", \
    "keep the input's outcomes, but drop failing tests that are not in that list") \
  X(std::optional<int>, failing, {}, reading, "failing", "0|1", \
    "the digit that means a failure, where outcomes are 0 and 1") \
  X(std::vector<std::string>, exclude_tests, {}, reading, "exclude-tests", "REGEX", \
    "drop the tests whose names match") \
  X(std::vector<std::string>, exclude_units, {}, reading, "exclude-units", "REGEX", \
    "drop the units whose names match") \
  X(bool, lift_faults, false, reading, "lift-faults", "", \
    "where units are methods, a fault line marks the one that starts above it") \
  X(std::string, level, "", reading, "level", "LEVEL", \
    "rank by line, method, class or file") \
  X(std::string, version_name, "", reading, "version-name", "NAME", \
    "take only this version, as in Lang/1") \
  X(std::string, outcome_column, "", reading, "outcome-column", "NAME", \
    "the heading, or the number from 1, of a table's column (or row) of outcomes") \
  X(std::vector<std::string>, columns, {}, reading, "columns", "[INPUT:]ROLES", \
    "what a table's columns are, as in rank,unit,score or faults:version=1,unit=Place; may be repeated") \
  X(std::string, encoding, "", reading, "encoding", "NAME", \
    "the encoding of text that is not UTF-8, such as utf-16 or windows-1252") \
  X(std::string, rows, "", reading, "rows", "WHAT", \
    "what the rows of a table are: tests or units") \
  X(std::string, aggregate, "", reading, "aggregate", "HOW", \
    "how a level is made: by the max (default) of its lines' scores, or join their coverage") \
  X(std::string, failures, "", reading, "failures", "PATH", \
    "the failing tests' names and stack traces, for clues: a report or a log, a folder of them, or a pattern") \
  X(std::string, source, "", reading, "source", "DIR", \
    "the folder that holds the program's source, or a pattern") \
  X(bool, cover_frames, true, reading, "cover-frames", "", \
    "count the lines of a failure's stack trace as covered by that test (default: on)") \
  X(std::string, backend, "auto", running, "backend", "NAME", \
    "auto (default), cpu, cuda, or one instruction set, as in cpu/avx2") \
  X(unsigned, threads, 0, running, "jobs", "N", \
    "threads to use (default: one a core)") \
  X(std::string, label, "", recording, "label", "TEXT", \
    "a name for the run in run.json and in its history, such as a commit")
// clang-format on

#pragma GCC visibility push(default)
namespace doric {

// A field for each row above. An empty text or list, and 0 threads, leave the choice to Doric.
struct Options {  // NOLINT(clang-analyzer-optin.performance.Padding): the rows go by group
#define DORIC_FIELD(type, field, initial, ...) type field = initial;  // NOLINT(bugprone-macro-parentheses)
  DORIC_OPTIONS(DORIC_FIELD)                                          // NOLINT(readability-redundant-string-init)
#undef DORIC_FIELD
};

}  // namespace doric
#pragma GCC visibility pop
