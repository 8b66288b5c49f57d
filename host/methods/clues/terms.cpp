#include "host/methods/clues/terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/base/strings.hpp"

namespace doric::clues {
namespace {

// The more tests fail, the more the coverage is to be believed.
double trust(const Facts& facts) { return std::sqrt(std::sqrt(facts.failing_tests)); }

double cover(const Facts& facts) { return trust(facts) * std::log(facts.coverage.blend); }
double near(const Facts& facts) { return trust(facts) * std::log(facts.coverage.blend_around); }
double suite(const Facts& facts) { return facts.evidence.names.suite_likeness; }
double test_case(const Facts& facts) { return facts.evidence.names.case_likeness; }
double stack(const Facts& facts) { return facts.evidence.traces_through_function / std::max(facts.traces, 1.0); }
double frame(const Facts& facts) { return facts.evidence.inverse_depths / std::max(facts.traces, 1.0); }
double end(const Facts& facts) { return facts.coverage.ends_block ? 1 : 0; }

double size(const Facts& facts) {
  const std::uint32_t lines = facts.evidence.function_lines;
  return lines == 0 ? 0 : std::log(std::min(lines, 100U) / 20.0);
}

double length(const Facts& facts) {
  const std::uint32_t characters = facts.evidence.line_length;
  return characters == 0 ? 0 : std::log(std::clamp(characters, 5U, 100U) / 30.0);
}

double changed(const Facts& facts) { return facts.evidence.is_changed ? 1 : 0; }

constexpr std::array<Term, 10> all_terms{{
    {"cover", 0.28, cover},
    {"near", 0.44, near},
    {"suite", 3.55, suite},
    {"case", 1.51, test_case},
    {"stack", 2.35, stack},
    {"frame", 2.07, frame},
    {"end", 0.43, end},
    {"size", 0.76, size},
    {"length", 0.51, length},
    {"changed", 0, changed, false},
}};

// The suspects on one line, and the weighted sums of all that lie on one side of it.
struct Line {
  Place place;
  double blend = 0;
  double count = 0;

  void add(const Line& other, double weight) {
    blend += weight * other.blend;
    count += weight * other.count;
  }
};

double nearness(const Place& a, const Place& b) {
  constexpr double reach_in_lines = 5;
  return a.file != b.file ? 0 : std::exp(-std::abs(static_cast<double>(a.line) - b.line) / reach_in_lines);
}

}  // namespace

std::span<const Term> terms() { return all_terms; }

// The weights fall exponentially, so one pass down the file and one up give every line's sum.
void average_neighbours(const Evidence& evidence, std::span<Coverage> coverage) {
  for (Coverage& suspect : coverage) suspect.blend_around = suspect.blend;
  std::vector<Line> lines;
  std::vector<std::size_t> line_of;
  for (const std::uint32_t suspect : evidence.in_source_order) {
    const Place& place = evidence.suspects[suspect].place;
    if (lines.empty() || lines.back().place.file != place.file || lines.back().place.line != place.line)
      lines.push_back({place});
    lines.back().add({place, coverage[suspect].blend, 1}, 1);
    line_of.push_back(lines.size() - 1);
  }
  std::vector<Line> sums = lines;
  std::vector<double> to_previous(lines.size());
  for (std::size_t line = 1; line < lines.size(); ++line)
    sums[line].add(sums[line - 1], to_previous[line] = nearness(lines[line - 1].place, lines[line].place));
  for (std::size_t line = lines.size(); line-- > 1;) {
    sums[line - 1].add(lines[line], to_previous[line]);
    lines[line - 1].add(lines[line], to_previous[line]);
  }
  for (std::size_t index = 0; index < line_of.size(); ++index)
    coverage[evidence.in_source_order[index]].blend_around = sums[line_of[index]].blend / sums[line_of[index]].count;
}

// This is no part of the evidence, since a sampled suite joins other lines into blocks than the whole one does.
void find_block_ends(const Evidence& evidence, const Columns& columns, std::span<Coverage> coverage) {
  const std::span order = evidence.in_source_order;
  for (std::size_t index = 0; index < order.size(); ++index) {
    bool ends = index + 1 == order.size() ||
                evidence.suspects[order[index]].function != evidence.suspects[order[index + 1]].function;
    for (std::size_t plane = 0; !ends && plane < columns.planes(); ++plane)
      ends = columns.word(plane, order[index]) != columns.word(plane, order[index + 1]);
    coverage[order[index]].ends_block = ends;
  }
}

bool has_evidence(const Evidence& evidence) {
  return !evidence.in_source_order.empty() || std::ranges::any_of(evidence.suspects, [](const SuspectEvidence& each) {
    return each.names.suite_likeness > 0 || each.names.case_likeness > 0 || each.traces_through_function > 0 ||
           each.function_lines > 0;
  });
}

Explanation explain(const Evidence& evidence, const Facts& facts) {
  constexpr double alike = 0.4;
  const SuspectEvidence& found = facts.evidence;
  const auto share = [&](std::uint32_t traces) {
    return evidence.traces == 1 ? "the failure" : fmt::format("{} of {} failures", traces, evidence.traces);
  };
  std::vector<std::string> parts;
  if (found.is_changed) parts.emplace_back("changed");
  if (found.traces_through_line > 0) parts.push_back("on the stack of " + share(found.traces_through_line));
  if (found.traces_through_function > found.traces_through_line)
    parts.push_back("its function is on the stack of " + share(found.traces_through_function));
  if (found.names.best_likeness >= alike) {
    const std::string_view test = evidence.failing_tests[found.names.most_alike_test];
    const std::size_t start = contains(test, " ") ? 0 : test.find_last_of(":#.", test.find_first_of("[(")) + 1;
    parts.push_back(fmt::format("named like {}", test.substr(start)));
  }
  if (found.names.suite_likeness >= alike) parts.emplace_back("its file or class is named like the failing suite");
  Explanation explanation{join(parts, "; "), {}};
  for (const Term& term : all_terms) explanation.terms.push_back(term.value(facts));
  return explanation;
}

}  // namespace doric::clues
