#include "host/metrics/judge.hpp"

#include <algorithm>
#include <cassert>

namespace doric {

Judge::Judge(const Plan& plan)
    : plan_(plan),
      techniques_(plan.methods().size()),
      input_(plan.settings().weight),
      counting_sink_(!plan.settings().needs_every_standing(), plan.settings().ties),
      lifting_sink_(!plan.settings().needs_every_standing(), plan.settings().ties),
      effort_rule_(plan.settings().target, plan.settings().ties),
      rank_rule_(plan.settings().ties, plan.settings().cut) {}

void Judge::start(const Scores& scores, const JudgedVersion& version) {
  assert(!version.faulty.empty() && std::ranges::is_sorted(version.faulty));
  input_.reset(scores, version.extras);
  positions_.resize(version.faulty.size());
  if (!version.suspects.coarse) return;
  lifting_sink_.reset(version.suspects.coarse->parts, version.faulty);
  coarse_units_.reset_to_singles(version.suspects.ranked());
}

std::span<const FaultPosition> Judge::find_positions(std::size_t column, const JudgedVersion& version) {
  const Method& method = plan_.methods()[column];
  if (const std::span<const Standing> standings = input_.scores().standings;
      method.is_formula() && !standings.empty()) {
    const Standing* standing = &standings[method.row];
    for (std::size_t index = 0; index < positions_.size(); ++index) {
      const Standing own = standing[index * plan_.formula_columns().size()];
      positions_[index] = {own.above(), own.beside(), own.marked()};
    }
    return positions_;
  }
  std::unique_ptr<Technique>& technique = techniques_[column];
  if (!technique) technique = method.technique->make(method, plan_.settings().for_techniques());
  counting_sink_.reset(version.faulty);
  // An outside ranking's scores are by coarse unit already.
  if (version.suspects.coarse && !method.outside) {
    lifting_sink_.start();
    technique->read(input_, lifting_sink_);
    counting_sink_.read_rest(coarse_units_,
                             order_by_key([keys = lifting_sink_.keys()](std::uint32_t unit) { return keys[unit]; }));
  } else {
    technique->read(input_, counting_sink_);
  }
  return counting_sink_.places();
}

std::vector<MethodWarning> Judge::find_efforts(const Scores& scores, const JudgedVersion& version, double* efforts,
                                               TieSize* ties) {
  start(scores, version);
  effort_rule_.reset(version.suspects.faults, version.faulty);
  const auto measure = [&](std::size_t column) {
    const std::span<const FaultPosition> positions = find_positions(column, version);
    efforts[column] = effort_rule_.effort(positions);
    if (ties != nullptr) ties[column] = EffortRule::first_tie(positions);
  };
  const std::span<const std::size_t> techniques = plan_.technique_columns();
  std::ranges::for_each(techniques, measure);
  if (scores.standings.empty() || plan_.settings().needs_every_standing()) {
    std::ranges::for_each(plan_.formula_columns(), measure);
    return std::move(input_.remarks);
  }
  // Each formula has one standing. The formulas fill the columns between the techniques.
  for (std::size_t index = 0, next = 0; index <= techniques.size(); ++index) {
    const std::size_t end = index < techniques.size() ? techniques[index] : plan_.methods().size();
    effort_rule_.write_efforts(scores.standings.subspan(next - index, end - next), efforts + next,
                               ties == nullptr ? nullptr : ties + next);
    next = end + 1;
  }
  return std::move(input_.remarks);
}

std::vector<MethodWarning> Judge::find_ranks(const Scores& scores, const JudgedVersion& version,
                                             std::span<FaultRank> ranks) {
  start(scores, version);
  const std::size_t row_size = ranks.size() / plan_.methods().size();
  for (std::size_t column = 0; column < plan_.methods().size(); ++column) {
    if (!plan_.methods()[column].outside)
      rank_rule_.write_ranks(find_positions(column, version), version.rank_slots, &ranks[column * row_size]);
  }
  return std::move(input_.remarks);
}

}  // namespace doric
