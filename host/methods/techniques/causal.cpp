// cl: the causal likelihood.
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

void read(const Method& /*method*/, TechniqueInput& input, RankingSink& sink) {
  sink.read_rest(input.groups(), order_by_cause(input.likelihoods()));
}

}  // namespace

extern const TechniqueKind causal_technique{"cl",           "cl-n",      "doric",
                                            "P(H given u)", doric_paper, make_technique<PlainTechnique<read>>};

}  // namespace doric
