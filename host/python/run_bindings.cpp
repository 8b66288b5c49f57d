// Evaluates versions for Python, and hands it the results.
#include <algorithm>
#include <cmath>

#include "host/eval/evaluator.hpp"
#include "host/learn/learner.hpp"
#include "host/methods/catalogue.hpp"
#include "host/methods/columns/features.hpp"
#include "host/methods/outside_rankings.hpp"
#include "host/plan/validation.hpp"
#include "host/python/bindings.hpp"
#include "host/rank/score_table.hpp"
#include "host/report/report.hpp"
#include "host/results/folder_layout.hpp"
#include "host/results/result_writer.hpp"
#include "io/base/error.hpp"
#include "io/corpus/naming.hpp"

namespace doric::python {
namespace {

using Reals = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// What a run found.
class Run {
 public:
  Run(Texts methods, RunRecord record, ResultBatch results)
      : methods_(std::move(methods)), record_(std::move(record)), results_(std::move(results)) {}

  static Run read(const std::string& folder) {
    Results results = read_results(folder);
    return {std::move(results.methods), std::move(results.run), std::move(results.batch)};
  }

  bool is_top_k() const { return record_.protocol() == Protocol::top_k; }
  Texts methods() const { return methods_; }
  std::uint32_t repeats() const { return record_.repeats(); }
  std::string model() const { return record_.model; }
  std::string learning() const { return record_.learning; }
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

  std::string rules() const { return record_.rules(); }

  // Each name comes with whether the figure is a whole number.
  std::vector<std::pair<std::string, bool>> figure_names() const {
    std::vector<std::pair<std::string, bool>> names;
    for (const Figure& figure : record_.figures()) names.emplace_back(figure.name, figure.decimals == 0);
    return names;
  }

  // The figures are doubles, in the order of the columns of summary.csv.
  nb::list summary_rows() const {
    const std::vector<Figure> figures = record_.figures();
    nb::list rows;
    for (const GroupSummary& group : summarise_all(results_, record_.layout(methods_.size()))) {
      std::vector<double> numbers;
      numbers.reserve(methods_.size() * figures.size());
      for (std::size_t method = 0; method < methods_.size(); ++method) {
        for (const Figure& figure : figures) numbers.push_back(figure.of_group(group, method));
      }
      rows.append(nb::make_tuple(group.name, group.versions, bytes_of<double>(numbers)));
    }
    return rows;
  }

  nb::list rank_rows() const {
    const Texts names = methods();
    nb::list rows;
    for (const VersionResult& version : results_.versions) {
      for (std::size_t index = 0, units = version.faulty_names.size(); index < version.ranks.size(); ++index) {
        const FaultRank& own = version.ranks[index];
        rows.append(
            nb::make_tuple(version.name, names[index / units % names.size()], version.faulty_names[index % units],
                           own.rank == 0 ? NAN : own.rank, own.tied == 0 ? NAN : static_cast<double>(own.above),
                           own.tied == 0 ? NAN : static_cast<double>(own.tied), index / units / names.size() + 1));
      }
    }
    return rows;
  }

  void save(const nb::bytes& path) const {
    const std::string text = text_of(path);
    const nb::gil_scoped_release released;
    write_results(text, methods(), results_, record_);
  }

 private:
  Texts methods_;
  RunRecord record_;
  ResultBatch results_;
};

// Each is a ranking's name, and its text as CSV or JSON. A table of features has no name.
using Tables = std::vector<std::pair<std::string, std::string>>;

std::vector<Method> with_tables(std::vector<Method> methods, const Tables& tables, const Options& options) {
  for (const auto& [name, text] : tables)
    methods.push_back(name.empty() ? features_from_text(text, columns_of(options, "features"))
                                   : table_method(name, text, columns_of(options, name)));
  return methods;
}

// One call of doric.evaluate() or doric.learn().
class Evaluation {
 public:
  // `functions` names the rankings whose scores come through give_scores() and give_names().
  Evaluation(HeldCorpus corpus, const Texts& methods, const Options& options, const Texts& functions,
             const Tables& tables, bool learns)
      : evaluator_(split_method_names(methods), options, !corpus.empty(),
                   with_tables(function_methods(functions), tables, options)) {
    if (learns) learner_.emplace(evaluator_);
    evaluator_.use(std::move(corpus), true);
    given_.assign(functions.size(),
                  std::vector<OutsideList>(evaluator_.versions().size(), {{}, true, "a ranking from Python"}));
  }

  // Under Top-k these may differ from the versions that were given.
  const HeldCorpus& corpus() const { return evaluator_.versions(); }
  bool is_top_k() const { return evaluator_.plan().settings().protocol == Protocol::top_k; }
  bool is_usable(std::size_t version) const {
    const HeldVersion& held = *corpus().at(version).second;
    return !held.error() && (is_top_k() || !evaluator_.plan().has_coverage() ||
                             !held.suspects().faulty(evaluator_.plan().settings().with_candidates).empty());
  }

  // A function gives a score for each unit, or names in rank order. If it gives neither, it has nothing for the
  // version.
  void give_scores(std::size_t function, std::size_t version, const Reals& scores) {
    OutsideList& list = given_.at(function).at(version) = {};
    for (std::uint32_t unit = 0; unit < scores.size(); ++unit) list.entries.push_back({"", scores(unit), {unit}});
  }
  void give_names(std::size_t function, std::size_t version, const Texts& names) {
    OutsideList& list = given_.at(function).at(version) = {{}, false, corpus()[version].first, "", false};
    for (const std::string& name : names) list.entries.push_back({name, -static_cast<double>(list.entries.size() + 1)});
  }

  // Returns the warnings too.
  std::pair<Run, Texts> evaluate(Monitor& monitor) {
    if (learner_) learner_->fit(monitor);
    ResultBatch results = evaluator_.run(monitor);
    const VersionResult& first = results.versions.at(0);
    if (evaluator_.statuses().of(Status::ok) == 0)
      throw Error("no version is usable; " + first.name + ": " + first.detail);
    return {Run(evaluator_.plan().method_names(), evaluator_.record(), std::move(results)),
            for_python(evaluator_.warnings())};
  }

 private:
  std::vector<Method> function_methods(const Texts& names) const {
    std::vector<Method> own;
    for (std::size_t index = 0; index < names.size(); ++index) {
      if (method_key(names[index]).empty()) throw Error("a ranking needs a name");
      own.push_back(
          outside_method(names[index], "ranking from Python", "rankings", [this, index](const VersionToRank& asked) {
            OutsideList list = given_[index][asked.index];
            if (!list.entries.empty() && list.entries[0].units.empty()) match_entries(list, asked.version);
            return list;
          }));
    }
    return own;
  }

  std::vector<std::vector<OutsideList>> given_;  // by function and version
  Evaluator evaluator_;
  std::optional<Learner> learner_;
};

// Returns each file's name and text, and the warnings.
std::pair<Tables, Texts> report(const std::string& folder, const std::string& against, const Texts& plotted) {
  Report made = make_report(read_results(folder), {against, split_method_names(plotted), thread_count({})});
  Tables files;
  for (ReportFile& file : made.files) files.emplace_back(file.spec.name, std::move(file.text));
  return {std::move(files), std::move(made.caveats)};
}

// The columns of doric.scores().
struct ScoreColumns {
  Texts methods;
  std::vector<std::pair<std::string, std::size_t>> versions;  // each with its number of rows
  Texts units;
  std::vector<std::uint32_t> counts;  // for each row: column, fault, ef, nf, ep and np
  std::vector<ScoreTable> tables;
  Texts warnings;
};

ScoreColumns tabulate(const HeldCorpus& corpus, const Texts& methods, const Options& options, Monitor& monitor) {
  const Plan plan = make_plan(split_method_names(methods), options);
  ScoreColumns all;
  all.methods = plan.method_names();
  Warnings warnings;
  tabulate_scores(corpus, plan, warnings, monitor, [&](ScoreTable made) -> Delivery {
    return [&, table = std::make_shared<ScoreTable>(std::move(made))] {
      all.versions.emplace_back(table->version, table->rows.size());
      for (ScoreTable::Row& row : table->rows) {
        all.units.push_back(std::move(row.unit));
        all.counts.insert(all.counts.end(), {row.column, row.faulty ? 1U : 0U, row.counts[0], row.counts[1],
                                             row.counts[2], row.counts[3]});
      }
      all.tables.push_back(std::move(*table));
    };
  });
  all.warnings = for_python(warnings);
  return all;
}

// Each version's scores are freed as they are copied, so that they are not all held twice.
void move_scores(ScoreColumns& all, const nb::ndarray<double, nb::ndim<2>, nb::c_contig, nb::device::cpu>& target) {
  if (target.size() != all.units.size() * all.methods.size()) throw Error("the array has the wrong size");
  double* next = target.data();
  for (ScoreTable& table : all.tables) {
    for (std::size_t row = 0; row < table.rows.size(); ++row, next += all.methods.size())
      table.copy_scores(row, {next, all.methods.size()});
    table = {};
  }
}

}  // namespace

void define_runs(nb::module_& module) {
  module.attr("VERSIONS_HEADER") = result_files::versions.start;
  nb::class_<Evaluation>(module, "Evaluation")
      .def(nb::init<HeldCorpus, const Texts&, const Options&, const Texts&, const Tables&, bool>())
      .def("is_usable", &Evaluation::is_usable)
      .def("corpus", &Evaluation::corpus)
      .def("is_top_k", &Evaluation::is_top_k)
      .def("give_scores", &Evaluation::give_scores)
      .def("give_names", &Evaluation::give_names)
      .def("evaluate", &Evaluation::evaluate, WithoutGil());
  nb::class_<Run>(module, "Run")
      .def_static("read", &Run::read)
      .def("is_top_k", &Run::is_top_k)
      .def("ranks", &Run::rank_rows)
      .def("figures", &Run::figure_names)
      .def("rules", &Run::rules)
      .def("repeats", &Run::repeats)
      .def("model", &Run::model)
      .def("learning", &Run::learning)
      .def("methods", &Run::methods)
      .def("efforts", &Run::efforts)
      .def("usable", &Run::usable_names)
      .def("versions", &Run::version_rows)
      .def("summary", &Run::summary_rows)
      .def("save", &Run::save);
  module.def("report", report, WithoutGil());
  module.attr("RANKS_HEADER") = std::string(result_files::ranks.start).append(result_files::rank_tie_columns);
  nb::class_<ScoreColumns>(module, "ScoreColumns")
      .def_ro("methods", &ScoreColumns::methods)
      .def_ro("versions", &ScoreColumns::versions)
      .def_ro("units", &ScoreColumns::units)
      .def_ro("warnings", &ScoreColumns::warnings)
      .def("counts", [](const ScoreColumns& all) { return bytes_of<std::uint32_t>(all.counts); })
      .def("move_scores", move_scores);
  module.def("tabulate", tabulate, WithoutGil());
}

}  // namespace doric::python
