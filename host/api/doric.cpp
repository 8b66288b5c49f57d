#include "doric/doric.hpp"

#include <algorithm>
#include <set>

#include "host/eval/evaluator.hpp"
#include "host/metrics/figure.hpp"
#include "host/plan/option_table.hpp"
#include "host/plan/validation.hpp"
#include "host/rank/one_version.hpp"
#include "io/base/error.hpp"

namespace doric {
namespace {

// Runs a call of the engine, and gives its errors the public types and the spelling of Options.
template <class Call>
auto translate_errors(Call call) {
  try {
    return call();
  } catch (const WriteError&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw Error(respell(error.what(), Spelling::cpp));
  }
}

void pass_on(const Warnings& warnings, std::vector<std::string>* texts) {
  if (texts == nullptr) return;
  for (const std::string& text : warnings.all()) texts->push_back(respell(text, Spelling::cpp));
}

Version build(const std::string& name, const std::vector<std::string>& unit_names,
              const std::vector<Coverage::Test>& tests, const std::vector<std::size_t>& faulty_units) {
  const auto checked = [&](std::size_t unit) {
    if (unit >= unit_names.size()) throw InputError(name, 0, "unit " + std::to_string(unit) + " is out of range");
    return static_cast<std::uint32_t>(unit);
  };
  check_size(tests.size(), unit_names.size(), name, 0);
  BitMatrix covered(tests.size(), unit_names.size());
  std::vector<std::uint8_t> failed;
  for (const Coverage::Test& test : tests) {
    for (const std::size_t unit : test.covered_units) covered.set(failed.size(), checked(unit));
    failed.push_back(test.failed ? 1 : 0);
  }
  std::vector<std::vector<std::uint32_t>> faults;
  for (const std::size_t unit : std::set(faulty_units.begin(), faulty_units.end())) faults.push_back({checked(unit)});
  return build_version(std::move(covered), std::move(failed), unit_names, {}, faults);
}

void add_summary(const ResultBatch& results, const RunRecord& run, Evaluation& evaluation) {
  const std::vector<Figure> figures = summary_figures(run.protocol(), run.ties());
  for (const GroupSummary& group : summarise_all(results, run.layout(evaluation.methods.size()))) {
    for (std::size_t method = 0; method < evaluation.methods.size(); ++method) {
      // The fields of both kinds of row are in the order of the figures, and braces evaluate them in that order.
      auto next = [&, figure = figures.begin()]() mutable { return figure++->of_group(group, method); };
      const std::string& name = evaluation.methods[method];
      if (run.protocol() == Protocol::top_k) {
        evaluation.top_k.push_back({group.name, name, group.versions, next(), next(), next(), next(), next(), next(),
                                    static_cast<std::size_t>(next()), next(), next(), next()});
        continue;
      }
      evaluation.summary.push_back({group.name, name, group.versions, next(), next(), next(), next()});
      std::ranges::generate(evaluation.summary.back().n_scores, next);
    }
  }
}

void add_ranks(const ResultBatch& results, Evaluation& evaluation) {
  const std::vector<std::string>& methods = evaluation.methods;
  for (const VersionResult& version : results.versions) {
    for (std::size_t index = 0, units = version.faulty_names.size(); index < version.ranks.size(); ++index)
      evaluation.ranks.push_back({version.name, methods[index / units % methods.size()],
                                  version.faulty_names[index % units], version.ranks[index].rank});
  }
}

}  // namespace

struct Coverage::Source {
  std::string name;
  std::shared_ptr<HeldVersion> version;
};

Coverage::Coverage(std::shared_ptr<const Source> source) : source_(std::move(source)) {}

Coverage::Coverage(std::string name, const std::vector<std::string>& unit_names, const std::vector<Test>& tests,
                   const std::vector<std::size_t>& faulty_units) {
  auto version = std::make_shared<HeldVersion>(build(name, unit_names, tests, faulty_units));
  source_ = std::make_shared<Source>(Source{std::move(name), std::move(version)});
}

std::vector<Coverage> Coverage::open(const std::vector<std::string>& paths, const Options& options,
                                     std::vector<std::string>* warnings) {
  Warnings found;
  std::vector<Coverage> versions;
  for (auto& [name, version] : translate_errors([&] { return open_versions(paths, options, found); }))
    versions.push_back(Coverage(std::make_shared<Source>(Source{std::move(name), std::move(version)})));
  pass_on(found, warnings);
  return versions;
}

const std::string& Coverage::name() const { return source_->name; }

std::vector<std::string> Coverage::unit_names() const {
  const auto version = translate_errors([&] { return source_->version->whole(); });
  std::vector<std::string> names(version->units.size());
  for (std::size_t unit = 0; unit < names.size(); ++unit) names[unit] = version->units[unit];
  return names;
}

std::vector<Suspect> Coverage::rank(const std::string& method, const Options& options,
                                    std::vector<std::string>* warnings) const {
  return translate_errors([&] {
    const Plan plan = plan_one_method({&method, 1}, options);
    const std::shared_ptr<const Version> version = source_->version->whole();
    Warnings found;
    found.add(name(), find_suspects(*version).notes);
    std::vector<Suspect> suspects;
    for (const RankedUnit& ranked : rank_version(name(), *version, plan, {}, found))
      suspects.push_back({ranked.unit, ranked.score.to_double(), ranked.score.text(), ranked.tied});
    pass_on(found, warnings);
    return suspects;
  });
}

Evaluation Coverage::evaluate(const std::vector<Coverage>& versions, const std::vector<std::string>& methods,
                              const Options& options) {
  return translate_errors([&] {
    Evaluator evaluator(methods, options, !versions.empty());
    HeldCorpus held;
    for (const Coverage& version : versions) held.emplace_back(version.name(), version.source_->version);
    evaluator.use(std::move(held), false);
    Monitor monitor;
    const ResultBatch results = evaluator.run(monitor);

    Evaluation evaluation{evaluator.plan().method_names(), {}};
    const bool by_effort = evaluator.plan().settings().protocol == Protocol::effort;
    const std::vector<double> means = evaluator.record().layout(evaluation.methods.size()).mean_efforts(results);
    const double* efforts = means.data();
    for (const VersionResult& version : results.versions) {
      const double* end = efforts + (version.status == Status::ok && by_effort ? evaluation.methods.size() : 0);
      evaluation.versions.push_back(
          {version.name, std::string(status_name(version.status)), version.detail, {efforts, end}});
      efforts = end;
    }
    add_summary(results, evaluator.record(), evaluation);
    add_ranks(results, evaluation);
    pass_on(evaluator.warnings(), &evaluation.warnings);
    return evaluation;
  });
}

}  // namespace doric
