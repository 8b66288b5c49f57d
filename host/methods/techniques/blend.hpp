// blend's scores, which clues starts from.
#pragma once

#include "host/methods/techniques/technique.hpp"

namespace doric {

// There is one for each group.
std::vector<double> blend_scores(TechniqueInput& input);

}  // namespace doric
