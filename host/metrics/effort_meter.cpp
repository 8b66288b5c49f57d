#include "host/metrics/effort_meter.hpp"

#include <algorithm>
#include <cassert>

namespace doric {

EffortMeter::EffortMeter(const Plan& plan)
    : plan_(plan),
      input_(plan.settings().weight),
      sink_(plan.settings().target, plan.settings().ties),
      rule_(plan.settings().target, plan.settings().ties) {
  for (const std::size_t column : plan.technique_columns()) {
    const Method& method = plan.methods()[column];
    techniques_.push_back(method.technique->make(method, plan.settings().for_techniques()));
  }
}

std::vector<MethodWarning> EffortMeter::measure(const Scores& scores, const Faults& faults,
                                                std::span<const std::uint32_t> faulty, const Extras& extras,
                                                double* efforts) {
  assert(!faulty.empty() && std::ranges::is_sorted(faulty));
  rule_.reset(faults, faulty);
  // Formulas fill the columns between the techniques.
  const std::span<const std::size_t> columns = plan_.technique_columns();
  std::size_t next = 0;
  for (std::size_t index = 0; !scores.standings.empty() && index <= columns.size(); ++index) {
    const std::size_t end = index < columns.size() ? columns[index] : plan_.methods().size();
    rule_.write_efforts(scores.standings.subspan(next - index, end - next), efforts + next);
    next = end + 1;
  }
  if (scores.standings.empty() && !plan_.formula_columns().empty()) measure_formulas(scores, faulty, efforts);

  input_.reset(scores, extras);
  for (std::size_t index = 0; index < columns.size(); ++index) {
    sink_.reset(faulty);
    techniques_[index]->read(input_, sink_);
    efforts[columns[index]] = rule_.effort(sink_.places());
  }
  return std::move(input_.remarks);
}

// Formulas are many and alike, so they are counted side by side, in slices that stay in the cache.
void EffortMeter::measure_formulas(const Scores& scores, std::span<const std::uint32_t> faulty, double* efforts) {
  const std::size_t slice = std::clamp<std::size_t>((std::size_t{1} << 20) / faulty.size(), 1, 256);
  rank_counter_.reset(scores, faulty, plan_.job().in_column_order);
  places_.resize(faulty.size());
  for (std::size_t first = 0; first < plan_.formula_columns().size(); first += slice) {
    const std::size_t count = std::min(slice, plan_.formula_columns().size() - first);
    Scores part = scores;
    part.values += first * scores.value_stride;
    standings_.resize(count * faulty.size());
    rank_counter_.stand_each(part, faulty, static_cast<std::uint32_t>(count), standings_.data(), count);
    for (std::size_t formula = 0; formula < count; ++formula) {
      for (std::size_t index = 0; index < faulty.size(); ++index) {
        const Standing standing = standings_[index * count + formula];
        places_[index] = {standing.above(), standing.beside()};
      }
      efforts[plan_.formula_columns()[first + formula]] = rule_.effort(places_);
    }
  }
}

}  // namespace doric
