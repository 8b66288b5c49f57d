// Loads, builds, ranks and packs versions for Python.
#include <algorithm>

#include <nanobind/stl/pair.h>

#include <fmt/format.h>

#include <ranges>

#include "host/corpus/description.hpp"
#include "host/corpus/loading.hpp"
#include "host/corpus/packing.hpp"
#include "host/plan/validation.hpp"
#include "host/python/bindings.hpp"
#include "host/rank/one_version.hpp"
#include "io/outcomes/stack_trace.hpp"

namespace doric::python {
namespace {

using Words = nb::ndarray<const std::uint64_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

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

// Writes each stack trace as Python prints one, which parse_stack_trace() reads back.
std::vector<std::pair<std::string, std::string>> failures_as_text(const Version& version) {
  std::vector<std::pair<std::string, std::string>> failures;
  for (const Failure& failure : version.failures) {
    std::string& text = failures.emplace_back(failure.test, "").second;
    for (const Frame& frame : std::views::reverse(failure.frames)) {
      // A function's name may hold blanks, as in C++, and one in a Python trace may not.
      std::string function = frame.function;
      std::ranges::replace(function, ' ', '*');
      text += fmt::format("  File \"{}\", line {}{}{}\n", frame.path, frame.line, function.empty() ? "" : ", in ",
                          function);
    }
  }
  return failures;
}

// The package has checked that the sizes agree, and that the faults are in range.
std::pair<std::shared_ptr<HeldVersion>, Texts> build(const std::string& name, const Words& words,
                                                     std::vector<std::uint8_t> failed, const Texts& units,
                                                     const Texts& tests,
                                                     const std::vector<std::vector<std::uint32_t>>& faults,
                                                     const std::vector<std::pair<std::string, std::string>>& failures) {
  BitMatrix covered(failed.size(), units.size());
  std::copy_n(words.data(), std::min(words.size(), covered.words().size()), covered.words().begin());
  Version version = build_version(std::move(covered), std::move(failed), units, tests, faults);
  for (const auto& [test, output] : failures) version.failures.push_back({test, parse_stack_trace(output)});
  auto held = std::make_shared<HeldVersion>(std::move(version));
  Warnings warnings;
  warnings.add(name, held->notes());
  return {std::move(held), for_python(warnings)};
}

std::pair<HeldCorpus, Texts> load(const std::vector<nb::bytes>& given, const Options& options, Monitor& monitor) {
  Texts paths;
  std::ranges::transform(given, std::back_inserter(paths), text_of);
  const nb::gil_scoped_release released;
  Warnings warnings;
  HeldCorpus held = load_versions(paths, options, warnings, monitor);
  return {std::move(held), for_python(warnings)};
}

auto rank(const Version& version, const std::string& name, const std::string& method,
          std::vector<std::uint32_t> cleared, const Texts& cleared_by_name, bool explain, const Options& options) {
  const Plan plan = plan_one_method({&method, 1}, options);
  if (explain) require_clues(plan);
  std::ranges::copy(find_named_units(version, cleared_by_name), std::back_inserter(cleared));
  require_suspects(name, version, cleared);
  Warnings warnings;
  std::vector<std::tuple<std::size_t, std::string, double, unsigned, unsigned, unsigned, unsigned, unsigned, int>> rows;
  Explanations explanations;
  Texts reasons;
  for (const RankedUnit& ranked :
       rank_version(name, version, plan, cleared, warnings, explain ? &explanations : nullptr)) {
    if (explain) reasons.push_back(explanations[ranked.unit].reason);
    rows.emplace_back(rows.size() + 1, version.units[ranked.unit], ranked.score.to_double(), ranked.ef, ranked.nf,
                      ranked.ep, ranked.np, ranked.tied, ranked.faulty);
  }
  return std::tuple(std::move(rows), std::move(reasons), for_python(warnings));
}

std::string query(const Version& version, const std::string& text, std::optional<std::size_t> test,
                  const Options& options) {
  return answer_query(version, text, test, options).fraction;
}

}  // namespace

void define_versions(nb::module_& module) {
  nb::class_<Version>(module, "Whole")
      .def("units", [](const Version& version) { return listed(version.units); })
      .def("words", [](const Version& version) { return bytes_of(version.covered.words()); })
      .def("tests", [](const Version& version) { return listed(version.tests); })
      .def("failures", failures_as_text)
      .def("failed", [](const Version& version) { return version.failed; })
      .def("faults", [](const Version& version) { return units_by_fault(version.faults); })
      .def("describe",
           [](const Version& version, const std::string& name) { return describe_in_one_line(name, version); })
      .def(
          "difficulty",
          [](const Version& version, bool with_candidates) {
            const auto [coincidental, twins, ddu] = measure_difficulty(version, with_candidates);
            return std::tuple(coincidental, twins, ddu);
          },
          WithoutGil())
      .def("rank", rank, WithoutGil())
      .def("query", query, nb::arg(), nb::arg().none(), nb::arg(), WithoutGil());
  nb::class_<HeldVersion>(module, "Held").def("whole", &HeldVersion::whole, WithoutGil());
  module.def("check_size", [](std::size_t tests, std::size_t units) { check_size(tests, units, "matrix", 0); });
  module.def("build", build);
  module.def("load", load);
  module.def("save_pack", [](const HeldCorpus& corpus, const nb::bytes& path, Monitor& monitor) {
    const std::string text = text_of(path);
    const nb::gil_scoped_release released;
    pack_versions(corpus, text, monitor);
  });
}

}  // namespace doric::python
