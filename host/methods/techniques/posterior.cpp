// posterior: the probability that a unit is faulty. The back ends sample it, in kernels/posterior.
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

void read(const Method& /*method*/, TechniqueInput& input, RankingSink& sink) {
  sink.read_rest(input.groups(),
                 order_by_key([&](std::uint32_t group) { return key_of(input.scores().posterior[group]); }));
}

}  // namespace

extern const TechniqueKind posterior_technique{.name = "posterior",
                                               .family = multi_family,
                                               .meaning = "P(faulty), with few faults favoured",
                                               .origin = "Doric, after Landsberg & Barr 2018",
                                               .make = make_technique<PlainTechnique<read>>,
                                               .cost = 10,
                                               .samples = true};

}  // namespace doric
