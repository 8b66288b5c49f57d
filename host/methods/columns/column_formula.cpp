#include "host/methods/columns/column_formula.hpp"

#include <algorithm>
#include <cmath>

#include "host/methods/columns/technique_scores.hpp"
#include "host/methods/order/middle_ranks.hpp"
#include "io/rankings/feature_table.hpp"

namespace doric {
namespace {

using Values = std::vector<double>;

// The range is that of the finite values, so that one infinity does not flatten all the others.
void scale(Values& values) {
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  const bool has_range = key_of(least) < key_of(greatest);
  const bool is_below_infinity = std::ranges::any_of(values, [](double value) { return value < HUGE_VAL; });
  for (double& value : values) {
    value = value == HUGE_VAL                   ? static_cast<double>(is_below_infinity)
            : has_range && std::isfinite(value) ? (value / 2 - least / 2) / (greatest / 2 - least / 2)
                                                : 0;
  }
}

Values ranks_of(const Values& values) {
  return middle_ranks(
      values.size(), [&](std::uint32_t a, std::uint32_t b) { return key_of(values[a]) > key_of(values[b]); },
      [](std::uint32_t /*suspect*/) { return 1; });
}

void write_counts(const Scores& scores, double smoothing, std::span<Values> inputs) {
  for (std::size_t index = 0; index < scores.stretches.size(); ++index) {
    const auto [ef, ep] = scores.spectra[scores.groups[scores.stretches[index].group].spectrum];
    const std::array counts{ef, scores.columns.failing - ef, ep, scores.columns.passing - ep};
    for (std::size_t input = 0; input < counts.size(); ++input)
      inputs[input].resize(scores.stretch_end(index), counts[input] + smoothing);
  }
}

const Values& find_column(const Column& column, std::size_t number, TechniqueInput& input,
                          const TechniqueSettings& settings) {
  if (column.source == Column::Source::outside) return input.extras().columns[number];
  Values& values = input.columns[number];
  if (!values.empty()) return values;
  if (column.source == Column::Source::technique) {
    std::shared_ptr<Technique>& technique = input.column_techniques[number];
    if (!technique) technique = column.technique->technique->make(*column.technique, settings);
    return values = scores_by_suspect(*column.technique, *technique, input);
  }
  values.resize(input.scores().columns.suspects);
  for (std::size_t suspect = 0; suspect < values.size(); ++suspect)
    values[suspect] = clues::terms()[column.index].value(clue_facts(input, suspect));
  return values;
}

class ColumnTechnique final : public Technique {
 public:
  ColumnTechnique(const Method& method, const TechniqueSettings& settings) : method_(method), settings_(settings) {}

  void read(TechniqueInput& input, RankingSink& sink) override {
    const std::size_t model = method_.held_out ? method_.held_out->choices[input.repeat][input.extras().version] : 0;
    const Values values = method_.over_columns->evaluate(model, input, settings_);
    suspects_.reset_to_singles(values.size());
    sink.read_rest(suspects_, order_by_key([&](std::uint32_t suspect) { return key_of(values[suspect]); }));
  }

 private:
  const Method& method_;
  TechniqueSettings settings_;
  UnreadSuspects suspects_;
};

}  // namespace

const TechniqueKind column_technique{.name = "columns", .make = make_technique<ColumnTechnique>, .cost = 2};

Values ColumnFormula::evaluate(std::size_t program, TechniqueInput& input, const TechniqueSettings& settings) const {
  const Program& code = programs[program];
  const std::size_t count = input.scores().columns.suspects;
  std::vector<Values> registers(code.registers);
  write_counts(input.scores(), settings.smoothing, registers);
  for (Values& values : registers) values.resize(count);

  for (const Instruction& step : std::span(code.instructions).first(code.instructions.size() - 1)) {
    Values& out = registers[step.out];
    if (step.op == Op::constant) out.assign(count, code.constants[step.a]);
    if (step.op == Op::column) out = find_column((*columns)[step.a], step.a, input, settings);
    if (step.op == Op::scaled) scale(out = registers[step.a]);
    if (step.op == Op::rank) out = ranks_of(registers[step.a]);
    with_operation(step.op, [&](auto operation) {
      for (std::size_t suspect = 0; suspect < count; ++suspect)
        out[suspect] = operation(registers[step.a][suspect], registers[step.b][suspect], registers[step.c][suspect]);
    });
  }
  return std::move(registers[code.instructions.back().a]);
}

Values values_by_unit(const Column& column, const OutsideList& list, std::size_t units) {
  Values values(units, NAN);
  for (std::size_t row = 0; row < list.entries.size(); ++row) {
    const OutsideList::Entry& entry = list.entries[row];
    // A rank may count from 0.
    const double value = list.features     ? list.features->values[row * list.features->width + column.feature]
                         : list.has_scores ? entry.score
                                           : -1 / std::min(entry.score, -0.5);
    for (const std::uint32_t unit : entry.units) values[unit] = std::fmax(values[unit], value);
  }
  return values;
}

}  // namespace doric
