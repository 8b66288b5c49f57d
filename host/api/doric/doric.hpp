// Doric's C++ interface: load or build a version, rank it, and evaluate a batch.
//
//   find_package(Doric REQUIRED)
//   target_link_libraries(app PRIVATE Doric::doric)
//
// Bad input or options throw doric::Error, which is a std::runtime_error. Units and tests count from 0.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
#include "doric/error.hpp"
#include "doric/options.hpp"

namespace doric {

struct Suspect {
  std::size_t unit = 0;
  double score = 0;        // 0 if a likelihood is too small for a double; the order is exact all the same
  std::string score_text;  // never so rounded, as in "8.1e-904"
  std::size_t tied = 0;    // the size of its tie
};

struct Evaluation {
  struct Row {
    std::string version;
    std::string status;  // as in versions.csv
    std::string detail;
    std::vector<double> efforts;  // by method; empty unless the status is "ok"
  };

  // A row of summary.csv.
  struct Summary {
    std::string group;  // "all", "project=Lang" or "faults=4"
    std::string method;
    std::size_t versions = 0;
    double accuracy = 0;
    double median = 0;
    double exam = 0;
    double mrr = 0;
    std::array<double, 11> n_scores = {};  // for n from 0 to 10
  };

  // Under the protocol "top-k", a row of ranks.csv, and one of summary.csv.
  struct Rank {
    std::string version;
    std::string method;
    std::string unit;
    double rank = 0;  // from 1; 0 if it has none
  };
  struct TopK {
    std::string group;  // "all" or "project=Lang"
    std::string method;
    std::size_t versions = 0;
    double top1 = 0;  // an expected number of versions, under the default rule for ties
    double top3 = 0;
    double top5 = 0;
    double top10 = 0;
    double mrr = 0;
    double map = 0;
    std::size_t ranked = 0;
    double mfr = 0;  // NaN, like `mar`, if no version has a rank
    double mar = 0;
    double exam = 0;  // NaN without coverage too
  };

  std::vector<std::string> methods;   // in catalogue order
  std::vector<Row> versions;          // in the order given
  std::vector<Summary> summary = {};  // the group "all" first; empty if no version is usable
  std::vector<std::string> warnings = {};
  // Under "top-k", these take the place of `summary` and the efforts.
  std::vector<Rank> ranks = {};
  std::vector<TopK> top_k = {};
};

// One faulty program: which units each test covers, and which tests fail. Copies are cheap.
class Coverage {
 public:
  struct Test {
    std::vector<std::size_t> covered_units;
    bool failed = false;
  };

  // Each of `faulty_units` is one fault.
  Coverage(std::string name, const std::vector<std::string>& unit_names, const std::vector<Test>& tests,
           const std::vector<std::size_t>& faulty_units = {});

  // Every version under paths of any kind that `doric eval` takes, by name. Each is read when it is used.
  // Files that were passed over are added to `warnings`.
  static std::vector<Coverage> open(const std::vector<std::string>& paths, const Options& options = {},
                                    std::vector<std::string>* warnings = nullptr);

  const std::string& name() const;
  std::vector<std::string> unit_names() const;

  // Highest first, and ties in the order of the units. What is doubtful in the input is added to `warnings`.
  std::vector<Suspect> rank(const std::string& method = "clues", const Options& options = {},
                            std::vector<std::string>* warnings = nullptr) const;

  // Scores the versions by the named methods or families, or by all but `multi`. An unreadable version gets a status
  // and costs no other. Under "top-k" there may be no versions: `options.faults` or `options.ranks` then names them.
  static Evaluation evaluate(const std::vector<Coverage>& versions, const std::vector<std::string>& methods = {},
                             const Options& options = {});

 private:
  struct Source;
  explicit Coverage(std::shared_ptr<const Source> source);

  std::shared_ptr<const Source> source_;
};

}  // namespace doric
#pragma GCC visibility pop
