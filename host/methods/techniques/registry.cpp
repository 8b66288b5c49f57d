#include "host/methods/techniques/technique.hpp"

namespace doric {

#define DORIC_TECHNIQUES(X)  \
  X(causal_technique)        \
  X(updated_technique)       \
  X(fault_technique)         \
  X(flitsr_technique)        \
  X(flitsr_star_technique)   \
  X(barinel_bayes_technique) \
  X(posterior_technique)     \
  X(blend_technique)         \
  X(clues_technique)

#define DORIC_DECLARE(kind) extern const TechniqueKind kind;
DORIC_TECHNIQUES(DORIC_DECLARE)

std::span<const TechniqueKind* const> technique_kinds() {
#define DORIC_LIST(kind) &(kind),
  static constexpr std::array kinds{DORIC_TECHNIQUES(DORIC_LIST)};
  return kinds;
}

}  // namespace doric
