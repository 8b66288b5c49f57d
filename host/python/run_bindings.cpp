// Evaluates versions for Python, and hands it the results.
#include <algorithm>

#include "host/engine/evaluator.hpp"
#include "host/engine/validation.hpp"
#include "host/methods/catalogue.hpp"
#include "host/methods/user_methods.hpp"
#include "host/python/bindings.hpp"
#include "host/results/folder_layout.hpp"
#include "host/results/report/report.hpp"
#include "host/results/result_writer.hpp"
#include "io/base/error.hpp"
#include "io/find/naming.hpp"

namespace doric::python {
namespace {

using Reals = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// One call of doric.evaluate(), with its results.
class Run {
 public:
  // `functions` names the rankings whose scores come through give().
  Run(HeldCorpus corpus, const Texts& methods, const Options& options, const Texts& functions)
      : corpus_(std::move(corpus)),
        given_(functions.size(), std::vector<std::vector<Key>>(corpus_.size())),
        evaluator_(split_method_names(methods), options, function_methods(functions)) {}

  bool is_usable(std::size_t version) const {
    const HeldVersion& held = *corpus_.at(version).second;
    return !held.error() && !held.suspects().faulty(evaluator_.plan().settings().with_candidates).empty();
  }

  // Every usable version needs a score for each unit, from each function.
  void give(std::size_t function, std::size_t version, const Reals& scores) {
    std::ranges::transform(std::span(scores.data(), scores.size()), std::back_inserter(given_.at(function).at(version)),
                           outside_key);
  }

  // Returns the warnings.
  Texts evaluate(Monitor& monitor) {
    evaluator_.use(std::move(corpus_), true);
    results_ = evaluator_.run(monitor);
    given_.clear();
    const VersionResult& first = results_.versions.at(0);
    if (evaluator_.statuses().of(Status::ok) == 0)
      throw Error("no version is usable; " + first.name + ": " + first.detail);
    return for_python(evaluator_.warnings());
  }

  Texts methods() const { return evaluator_.plan().method_names(); }
  nb::bytearray efforts() const {
    return nb::bytearray(results_.efforts.data(), std::span(results_.efforts).size_bytes());
  }

  std::vector<std::string_view> usable_names() const {
    std::vector<std::string_view> names;
    for (const VersionResult& version : results_.versions) {
      if (version.status == Status::ok) names.emplace_back(version.name);
    }
    return names;
  }

  nb::list version_rows() const {
    nb::list rows;
    for (const VersionResult& version : results_.versions) {
      const auto known = [&](std::uint32_t count) {
        return version.status == Status::unreadable ? std::nullopt : std::optional(count);
      };
      rows.append(nb::make_tuple(version.name, project_of(version.name), status_name(version.status),
                                 known(version.units), known(version.suspects), known(version.failing),
                                 known(version.passing), known(version.faults), known(version.faulty_suspects),
                                 version.detail));
    }
    return rows;
  }

  // The figures are doubles, in the order of the columns of summary.csv.
  nb::list summary_rows() const {
    nb::list rows;
    for (const GroupSummary& group : summarise_all(results_, evaluator_.plan().methods().size())) {
      std::vector<double> numbers;
      for (const Figures& figures : group.figures) {
        numbers.insert(numbers.end(), {figures.accuracy, figures.median, figures.exam, figures.mrr});
        for (std::size_t n = 0; n < n_score_count; ++n) numbers.push_back(figures.n_score(n));
      }
      rows.append(nb::make_tuple(group.name, group.versions, bytes_of<double>(numbers)));
    }
    return rows;
  }

  void save(const nb::bytes& path) const {
    const std::string text = text_of(path);
    const nb::gil_scoped_release released;
    write_results(text, methods(), results_, evaluator_.record());
  }

 private:
  std::vector<Method> function_methods(const Texts& names) const {
    std::vector<Method> own;
    for (std::size_t index = 0; index < names.size(); ++index) {
      if (method_key(names[index]).empty()) throw Error("a ranking needs a name");
      own.push_back(outside_method(names[index], "ranking from Python", "rankings",
                                   [this, index](const VersionToRank& subject, std::vector<MethodWarning>&) {
                                     const std::vector<Key>& keys = given_[index][subject.index];
                                     if (keys.size() != subject.version.units.size())
                                       throw Error("a ranking gave no score for each unit");
                                     return keys;
                                   }));
    }
    return own;
  }

  HeldCorpus corpus_;
  std::vector<std::vector<std::vector<Key>>> given_;  // by function, version and unit
  Evaluator evaluator_;
  ResultBatch results_;
};

std::pair<std::string, Texts> report(const std::string& folder, const std::string& against) {
  const Results results = read_results(folder);
  const Analysis analysis = analyse(results, against, thread_count({}));
  return {report_page(results, analysis), report_caveats(results, analysis, !against.empty())};
}

}  // namespace

void define_runs(nb::module_& module) {
  module.attr("SUMMARY_HEADER") = result_files::summary.start;
  module.attr("VERSIONS_HEADER") = result_files::versions.start;
  nb::class_<Run>(module, "Run")
      .def(nb::init<HeldCorpus, const Texts&, const Options&, const Texts&>())
      .def("is_usable", &Run::is_usable)
      .def("give", &Run::give)
      .def("evaluate", &Run::evaluate, WithoutGil())
      .def("methods", &Run::methods)
      .def("efforts", &Run::efforts)
      .def("usable", &Run::usable_names)
      .def("versions", &Run::version_rows)
      .def("summary", &Run::summary_rows)
      .def("save", &Run::save);
  module.def("report", report, WithoutGil());
}

}  // namespace doric::python
