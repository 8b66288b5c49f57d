// Doric's C++ interface: load or build a version, rank it, and evaluate a batch.
//
//   find_package(Doric REQUIRED)
//   target_link_libraries(app PRIVATE Doric::doric)
//
// Bad input or options throw std::runtime_error. Units and tests count from 0.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
namespace doric {
inline namespace v1 {

// As the command line's options of the same names.
struct Options {
  std::string ties = "first";
  double smoothing = 0.5;
  unsigned update_bound = 20;
  std::string weight = "1";
  bool with_candidates = false;
  std::vector<std::string> formulas;  // each NAME=EXPRESSION
  std::string backend = "auto";
  unsigned threads = 0;  // 0 for one a core
  std::string to = "first";
  std::string needs = "one";
  std::vector<std::string> rankings = {};  // each NAME=PATTERN
};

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

  std::vector<std::string> methods;  // in catalogue order
  std::vector<double> accuracy;      // by method; empty if no version is usable
  std::vector<Row> versions;         // in the order given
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

  // Every version under a path of any kind that `doric eval` takes, by name. Each is read when it is used.
  static std::vector<Coverage> load(const std::string& path, const std::string& faults_path = "");

  const std::string& name() const;
  std::vector<std::string> unit_names() const;

  // Highest first, and ties in the order of the units.
  std::vector<Suspect> rank(const std::string& method = "cl", const Options& options = {}) const;

  // By the named methods or families, or by all but `multi`. An unreadable version gets a status and costs no other.
  static Evaluation evaluate(const std::vector<Coverage>& versions, const std::vector<std::string>& methods = {},
                             const Options& options = {});

 private:
  struct Source;
  explicit Coverage(std::shared_ptr<const Source> source);

  std::shared_ptr<const Source> source_;
};

}  // namespace v1
}  // namespace doric
#pragma GCC visibility pop
