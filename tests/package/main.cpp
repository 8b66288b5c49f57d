// Uses all of the public header, on the paper's example and on the corpus given as the argument.
#include <cmath>
#include <doric/doric.hpp>
#include <iostream>
#include <stdexcept>

int main(int argc, char** argv) {
  int failures = 0;
  const auto check = [&](bool holds, const char* what) {
    if (!holds) std::cerr << "wrong: " << what << "\n";
    failures += holds ? 0 : 1;
  };

  const doric::Coverage minmax("paper/minmax", {"u1", "u2", "u3", "u4"},
                               {{{1, 2}, true}, {{2, 3}, true}, {{2}, true}, {{0, 3}, false}, {{0, 1}, false}}, {2});
  const std::vector<doric::Suspect> ranking = minmax.rank("cl");
  check(ranking.size() == 3 && minmax.unit_names()[ranking[0].unit] == "u3", "u3 ranks first");
  check(std::abs(ranking[0].score - 5.0 / 9) < 1e-15 && ranking[1].tied == 2, "cl is 5/9, and then a tie");

  doric::Options options;
  options.formulas = {"reverse=-ef"};
  const doric::Evaluation own = doric::Coverage::evaluate({minmax}, {"cl"}, options);
  check(own.methods == std::vector<std::string>{"cl", "reverse"} && own.summary[0].accuracy == 0 &&
            own.summary[1].accuracy == 2,
        "efforts");

  const doric::Evaluation all = doric::Coverage::evaluate(doric::Coverage::open({argc > 1 ? argv[1] : "."}));
  check(all.methods.size() == 217 && all.versions[0].status == "ok" && all.versions[0].efforts.size() == 217,
        "a batch");
  check(minmax.rank()[0].score == minmax.rank("clues")[0].score, "clues is the default");
  check(own.summary.size() == 6 && own.summary[3].group == "project=paper" && own.summary[3].mrr == 1 / 3.0,
        "the summary");

  std::vector<std::string> warnings;
  doric::Coverage("a/1", {"u"}, {{{0}, true}}).rank("cl", {}, &warnings);
  check(warnings == std::vector<std::string>{"no passing test, in a/1"}, "a warning");
  doric::Options reading;
  reading.version_name = "calc/1";
  reading.level = "file";
  check(doric::Coverage::open({argc > 1 ? argv[1] : "."}, reading).at(0).unit_names().at(0) == "calc.c",
        "reading options");
  try {
    options.to = "nowhere";
    minmax.rank("cl", options);
    check(false, "a wrong option throws");
  } catch (const doric::Error& error) {
    check(std::string(error.what()).find("to takes") == 0, "an error names the field");
  }

  try {
    minmax.rank("no such method");
    check(false, "an unknown method throws");
  } catch (const std::runtime_error& error) {
    std::cout << "The library ranks and evaluates, and says: " << error.what() << "\n";
  }
  return failures;
}
