// Scores that another tool gave.
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

void read(const Method& method, TechniqueInput& input, RankingSink& sink) {
  const std::vector<Key>& keys = input.extras().outside[method.row];
  UnreadSuspects suspects;
  suspects.reset_to_singles(keys.size());
  const auto by_key = order_by_key([&](std::uint32_t suspect) { return keys[suspect]; });
  sink.read_rest(suspects,
                 OrderBy([&](std::uint32_t a, std::uint32_t b) { return by_key.compare(a, b); },
                         [&](std::uint32_t suspect) {
                           return ScoreValue{score_of(keys[suspect] == listed_nan_key ? nan_key : keys[suspect])};
                         }));
}

}  // namespace

const TechniqueKind outside_technique{.name = "ranking", .make = make_technique<PlainTechnique<read>>, .cost = 10};

}  // namespace doric
