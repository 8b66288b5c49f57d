// cl-u: read the top suspect, clear it if it is innocent, and find the top again.
#include "host/methods/likelihood/top_tie_finder.hpp"
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

class Updated final : public Technique {
 public:
  Updated(const Method& /*method*/, const TechniqueSettings& settings)
      : bound_(settings.update_bound), likelihoods_(settings.weight), top_finder_(likelihoods_) {}

  void read(TechniqueInput& input, RankingSink& sink) override {
    // With one failing test, clearing a unit scales every likelihood alike.
    if (bound_ == 0 || (input.scores().columns.failing == 1 && !sink.shows_values()))
      return sink.read_rest(input.groups(), order_by_cause(input.likelihoods()));

    unread_ = input.groups();
    top_finder_.reset(input.scores());
    const auto order = order_by_cause(likelihoods_);
    for (std::uint64_t cleared = 0; cleared < bound_;) {
      const std::span<const std::uint32_t> tie = top_finder_.find_top();
      if (sink.shows_values()) std::ranges::for_each(tie, [&](std::uint32_t group) { likelihoods_.rescore(group); });
      const std::span<const BucketRead> found = sink.read_from_tie(unread_, tie, order);
      if (sink.has_enough() || unread_.empty()) return;
      for (const auto [group, clean, faulty] : found) {
        top_finder_.take(group, clean, faulty, unread_.count(group) == 0);
        cleared += clean;
      }
    }
    likelihoods_.rescore_all();
    sink.read_rest(unread_, order);
  }

 private:
  std::uint32_t bound_;
  LikelihoodOrder likelihoods_;
  TopTieFinder top_finder_;
  UnreadSuspects unread_;
};

}  // namespace

extern const TechniqueKind updated_technique{
    "cl-u", "", "doric", "P(H given u), updated as units are cleared", doric_paper, make_technique<Updated>};

}  // namespace doric
