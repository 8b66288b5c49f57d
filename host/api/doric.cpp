#include "doric/doric.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/engine/ranking.hpp"
#include "host/engine/score_batches.hpp"
#include "host/metrics/summary.hpp"
#include "io/base/error.hpp"
#include "io/base/threads.hpp"
#include "io/corpus.hpp"
#include "io/model/fault_marks.hpp"

namespace doric {
namespace {

Settings settings_of(const Options& options) {
  if (!std::isfinite(options.smoothing) || options.smoothing < 0) throw Error("smoothing must be 0 or more");
  return {static_cast<Ties>(choose("ties", options.ties, tie_names)),
          options.smoothing,
          options.update_bound,
          Weight::parse(options.weight),
          options.with_candidates,
          static_cast<BackendChoice>(choose("backend", options.backend, backend_names)),
          options.threads == 0 ? available_threads() : options.threads,
          Target::parse(options.to, options.needs)};
}

std::vector<Method> user_methods(const Options& options) {
  std::vector<Method> methods;
  methods.reserve(options.formulas.size());
  for (const std::string& definition : options.formulas) methods.push_back(user_method(definition, "formulas"));
  for (const std::string& definition : options.rankings) methods.push_back(ranking_method(definition, "rankings"));
  return methods;
}

Version build(const std::string& name, const std::vector<std::string>& unit_names,
              const std::vector<Coverage::Test>& tests, const std::vector<std::size_t>& faulty_units) {
  const auto checked = [&](std::size_t unit) {
    if (unit >= unit_names.size()) throw InputError(name, 0, "unit " + std::to_string(unit) + " is out of range");
    return unit;
  };
  check_size(tests.size(), unit_names.size(), name, 0);
  Version version;
  for (const std::string& unit : unit_names) version.units.add(unit);
  version.covered = BitMatrix(tests.size(), unit_names.size());
  for (const Coverage::Test& test : tests) {
    for (const std::size_t unit : test.covered_units) version.covered.set(version.failed.size(), checked(unit));
    version.failed.push_back(test.failed ? 1 : 0);
  }
  FaultMarks marks;
  for (const std::size_t unit : std::set(faulty_units.begin(), faulty_units.end())) marks.mark(checked(unit), "");
  version.faults = marks.faults();
  return version;
}

}  // namespace

// Either a version that was built, or a place in a corpus.
struct Coverage::Source {
  std::string name;
  Version built;
  std::shared_ptr<const Corpus> corpus;
  std::size_t index = 0;

  Version read() const { return corpus ? corpus->read(index) : built; }
};

Coverage::Coverage(std::shared_ptr<const Source> source) : source_(std::move(source)) {}

Coverage::Coverage(std::string name, const std::vector<std::string>& unit_names, const std::vector<Test>& tests,
                   const std::vector<std::size_t>& faulty_units) {
  Version version = build(name, unit_names, tests, faulty_units);
  source_ = std::make_shared<Source>(Source{std::move(name), std::move(version), nullptr});
}

std::vector<Coverage> Coverage::load(const std::string& path, const std::string& faults_path) {
  ReadOptions options;
  options.faults = faults_path;
  const auto corpus = std::make_shared<const Corpus>(std::span(&path, 1), options, available_threads());
  std::vector<Coverage> versions;
  versions.reserve(corpus->size());
  for (std::size_t index = 0; index < corpus->size(); ++index) {
    versions.push_back(
        Coverage(std::make_shared<Source>(Source{std::string(corpus->name(index)), Version(), corpus, index})));
  }
  return versions;
}

const std::string& Coverage::name() const { return source_->name; }

std::vector<std::string> Coverage::unit_names() const {
  const Names units = source_->read().units;
  std::vector<std::string> names(units.size());
  for (std::size_t unit = 0; unit < names.size(); ++unit) names[unit] = units[unit];
  return names;
}

std::vector<Suspect> Coverage::rank(const std::string& method, const Options& options) const {
  const Plan plan({find_method(method, user_methods(options))}, settings_of(options));
  std::vector<Suspect> suspects;
  const Version version = source_->read();
  for (const RankedUnit& ranked : rank_version({0, name(), version}, find_suspects(version), plan).units) {
    suspects.push_back({ranked.unit, ranked.score.to_double(), ranked.score.text(), ranked.tied});
  }
  return suspects;
}

Evaluation Coverage::evaluate(const std::vector<Coverage>& versions, const std::vector<std::string>& methods,
                              const Options& options) {
  const Plan plan(choose_methods(methods, user_methods(options)), settings_of(options));
  Workload workload{{},
                    [&](std::size_t index) { return std::string_view(versions[index].name()); },
                    [&](std::size_t index) {
                      const Source& source = *versions[index].source_;
                      return source.corpus ? source.corpus->suspects(source.index) : find_suspects(source.built);
                    },
                    [&](std::size_t index) { return versions[index].source_->read(); }};
  for (const Coverage& version : versions) {
    const Source& source = *version.source_;
    workload.weights.push_back(source.corpus ? source.corpus->weight(source.index)
                                             : Corpus::weight_of_bits(source.built.covered.words().size_bytes()));
  }
  Evaluation evaluation{plan.method_names(), {}, {}};
  Summariser summariser(evaluation.methods.size(), nullptr);
  doric::evaluate(workload, plan, [&](const ResultBatch& batch) -> Delivery {
    return [&] {
      summariser.add(batch);
      const double* efforts = batch.efforts.data();
      for (const VersionResult& version : batch.versions) {
        const double* end = efforts + (version.status == Status::ok ? evaluation.methods.size() : 0);
        evaluation.versions.push_back(
            {version.name, std::string(status_name(version.status)), version.detail, {efforts, end}});
        efforts = end;
      }
    };
  });
  if (const std::vector<GroupSummary> groups = summariser.finish(); !groups.empty()) {
    std::ranges::transform(groups[0].figures, std::back_inserter(evaluation.accuracy), &Figures::accuracy);
  }
  return evaluation;
}

}  // namespace doric
