// A spectrum formula, one at a time. Effort has a quicker count for them all at once, in host/metrics/effort_meter.cpp.
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

void read(const Method& method, TechniqueInput& input, RankingSink& sink) {
  const Scores& scores = input.scores();
  sink.read_rest(input.groups(), order_by_key([&](std::uint32_t group) {
                   return scores.key(method.row, scores.groups[group].spectrum);
                 }));
}

}  // namespace

const TechniqueKind formula_technique{.name = "formula", .make = make_technique<PlainTechnique<read>>};

}  // namespace doric
