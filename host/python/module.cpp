// doric._engine: converts between Python's values and the engine's. _engine.pyi gives the signatures.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "host/cli/description.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/warnings.hpp"
#include "host/engine/query/probability.hpp"
#include "host/engine/ranking.hpp"
#include "host/python/run.hpp"
#include "host/results/folder_layout.hpp"
#include "host/results/report/report.hpp"
#include "io/base/encoding.hpp"
#include "io/find/naming.hpp"

namespace doric::python {
namespace {

namespace nb = nanobind;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
using Texts = std::vector<std::string>;
using Words = nb::ndarray<const std::uint64_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Reals = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// A path need not be UTF-8.
std::string text_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

template <class T>
nb::bytes bytes_of(std::span<const T> items) {
  return nb::bytes(items.data(), items.size_bytes());
}

std::vector<std::string_view> listed(const Names& names) {
  std::vector<std::string_view> list(names.size());
  for (std::size_t index = 0; index < list.size(); ++index) list[index] = names[index];
  return list;
}

std::vector<std::vector<std::uint32_t>> units_by_fault(const Faults& faults) {
  if (faults.count == 1) return {faults.units};
  std::vector<std::vector<std::uint32_t>> units(faults.members.empty() ? 0 : faults.count);
  for (const Faults::UnitOfFault& member : faults.members) units[member.fault].push_back(member.unit);
  for (const std::uint32_t unit : std::span(faults.units).first(units.empty() ? faults.units.size() : 0))
    units.push_back({unit});
  return units;
}

// The package has checked that the sizes agree, and that the faults are in range.
std::pair<std::shared_ptr<HeldVersion>, Texts> build(const std::string& name, const Words& words,
                                                     std::vector<std::uint8_t> failed, const Texts& units,
                                                     const Texts& tests,
                                                     const std::vector<std::vector<std::uint32_t>>& faults) {
  Version version;
  version.read_summary = {.format = "a matrix", .outcomes_from = "failed", .faults_from = "faults", .assumptions = {}};
  for (const std::string& unit : units) version.units.add(unit);
  for (const std::string& test : tests) version.tests.add(test);
  version.covered = BitMatrix(failed.size(), units.size());
  std::copy_n(words.data(), std::min(words.size(), version.covered.words().size()), version.covered.words().begin());
  version.failed = std::move(failed);
  std::vector<Faults::UnitOfFault> members;
  for (std::uint32_t fault = 0; fault < faults.size(); ++fault) {
    for (const std::uint32_t unit : faults[fault]) members.push_back({unit, fault});
  }
  version.faults = Faults::of(static_cast<std::uint32_t>(faults.size()), members);
  note_repeated_names(version);
  auto held = std::make_shared<HeldVersion>(std::move(version));
  cli::Warnings warnings;
  warnings.add(name, held->notes());
  return {std::move(held), warnings.texts()};
}

auto rank(const Version& version, const std::string& name, std::vector<std::uint32_t> cleared,
          const cli::Arguments& arguments) {
  const Plan plan({find_method(arguments.text("methods"), cli::read_own_methods(arguments))},
                  cli::read_settings(arguments));
  std::ranges::copy(cli::read_cleared(arguments, version.units), std::back_inserter(cleared));
  const Suspects suspects = find_suspects(version, cleared);
  cli::require_suspects(name, version, suspects);
  const Ranking ranking = rank_suspects(suspects, plan);
  std::vector<std::tuple<std::size_t, std::string, double, unsigned, unsigned, unsigned, unsigned, unsigned, int>> rows;
  rows.reserve(ranking.units.size());
  for (const RankedUnit& ranked : ranking.units) {
    rows.emplace_back(rows.size() + 1, version.units[ranked.unit], ranked.score.to_double(), ranked.ef, ranked.nf,
                      ranked.ep, ranked.np, ranked.tied, ranked.faulty);
  }
  cli::Warnings warnings;
  warnings.add(name, ranking.remarks);
  return std::pair(std::move(rows), warnings.texts());
}

std::string query(const Version& version, const std::string& text, const cli::Arguments& arguments) {
  return find_probability(parse_query(text, version, cli::read_test(arguments, version)), version,
                          Weight::parse(arguments.text("weight")))
      .fraction;
}

nb::bytearray copy_efforts(const Run& run) {
  const std::span efforts(run.results().efforts);
  return nb::bytearray(efforts.data(), efforts.size_bytes());
}

std::vector<std::string_view> usable_names(const Run& run) {
  std::vector<std::string_view> names;
  for (const VersionResult& version : run.results().versions) {
    if (version.status == Status::ok) names.emplace_back(version.name);
  }
  return names;
}

nb::list version_rows(const Run& run) {
  nb::list rows;
  for (const VersionResult& version : run.results().versions) {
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
nb::list summary_rows(const Run& run) {
  nb::list rows;
  for (const GroupSummary& group : run.summary()) {
    std::vector<double> numbers;
    for (const Figures& figures : group.figures) {
      numbers.insert(numbers.end(), {figures.accuracy, figures.median, figures.exam, figures.mrr});
      for (std::size_t n = 0; n < n_score_count; ++n) numbers.push_back(figures.n_score(n));
    }
    rows.append(nb::make_tuple(group.name, group.versions, bytes_of<double>(numbers)));
  }
  return rows;
}

void define_errors(nb::module_& module) {
  const nb::handle error = PyErr_NewExceptionWithDoc("doric.Error", "Bad input or options.", PyExc_ValueError, nullptr);
  module.attr("Error") = error;
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const std::runtime_error& cause) {
          PyErr_SetString(static_cast<PyObject*>(type), to_utf8(cause.what()).c_str());
        }
      },
      error.ptr());
}

void define_versions(nb::module_& module) {
  nb::class_<Version>(module, "Whole")
      .def("units", [](const Version& version) { return listed(version.units); })
      .def("words", [](const Version& version) { return bytes_of(version.covered.words()); })
      .def("failed", [](const Version& version) { return version.failed; })
      .def("faults", [](const Version& version) { return units_by_fault(version.faults); })
      .def("describe", [](const Version& version, const std::string& name) { return cli::one_line(name, version); })
      .def("rank", rank, WithoutGil())
      .def("query", query, WithoutGil());
  nb::class_<HeldVersion>(module, "Held").def("whole", &HeldVersion::whole, WithoutGil());
  module.def("check_size", [](std::size_t tests, std::size_t units) { check_size(tests, units, "matrix", 0); });
  module.def("build", build);
  module.def("load", load, WithoutGil());
  module.def("save_pack", [](const HeldCorpus& corpus, const nb::bytes& path, Watch& watch) {
    const std::string text = text_of(path);
    const nb::gil_scoped_release released;
    save_pack(corpus, text, watch);
  });
}

void define_runs(nb::module_& module) {
  nb::class_<Run>(module, "Run")
      .def(nb::init<HeldCorpus, const cli::Arguments&, const RunRecord::Pairs&>())
      .def("is_usable", &Run::is_usable)
      .def("give", [](Run& run, std::size_t callback, std::size_t version,
                      const Reals& scores) { run.give(callback, version, {scores.data(), scores.size()}); })
      .def("evaluate", &Run::evaluate, WithoutGil())
      .def("methods", &Run::methods)
      .def("efforts", copy_efforts)
      .def("usable", usable_names)
      .def("versions", version_rows)
      .def("summary", summary_rows)
      .def("save", [](const Run& run, const nb::bytes& path) {
        const std::string text = text_of(path);
        const nb::gil_scoped_release released;
        run.save(text);
      });
  module.def(
      "report",
      [](const cli::Arguments& arguments) {
        const Results results = read_results(arguments.positional.at(0));
        const Analysis analysis = analyse(results, arguments.text("against"), cli::read_threads(arguments));
        return std::pair(report_page(results, analysis), report_caveats(results, analysis, arguments.has("against")));
      },
      WithoutGil());
}

void define_arguments(nb::module_& module) {
  using Values = std::vector<nb::bytes>;
  nb::class_<cli::Arguments>(module, "Arguments")
      .def("__init__", [](cli::Arguments* self, const Values& paths, const std::map<std::string, Values>& options) {
        cli::Arguments arguments;
        std::ranges::transform(paths, std::back_inserter(arguments.positional), text_of);
        for (const auto& [name, values] : options)
          std::ranges::transform(values, std::back_inserter(arguments.given[name]), text_of);
        new (self) cli::Arguments(std::move(arguments));
      });
  nb::class_<Watch>(module, "Watch").def(nb::init()).def("bar", &Watch::bar).def("stop", &Watch::stop);
}

}  // namespace
}  // namespace doric::python

NB_MODULE(_engine, module) {
  // A notebook's globals often outlive the module, which is no leak.
  nanobind::set_leak_warnings(false);
  module.attr("VERSION") = DORIC_VERSION;
  module.attr("SUMMARY_HEADER") = doric::result_files::summary.start;
  module.attr("VERSIONS_HEADER") = doric::result_files::versions.start;
  doric::python::define_errors(module);
  doric::python::define_arguments(module);
  doric::python::define_versions(module);
  doric::python::define_runs(module);
}
