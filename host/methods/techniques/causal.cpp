// cl: the causal likelihood.
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

void read(const Method& /*method*/, Inquiry& inquiry, Reader& reader) {
  reader.read_rest(inquiry.groups(), order_by_cause(inquiry.likelihoods()));
}

}  // namespace

extern const TechniqueKind causal_technique{"cl",           "cl-n",      "doric",
                                            "P(H given u)", doric_paper, make_technique<PlainTechnique<read>>};

}  // namespace doric
