// cl-u: read the top suspect, clear it if it is innocent, and find the top again.
#include "host/methods/likelihood/walk.hpp"
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

class Updated final : public Technique {
 public:
  Updated(const Method& /*method*/, const TechniqueSettings& settings)
      : bound_(settings.update_bound), likelihoods_(settings.weight), walk_(likelihoods_) {}

  void read(Inquiry& inquiry, Reader& reader) override {
    // With one failing test, clearing a unit scales every likelihood alike.
    if (bound_ == 0 || (inquiry.scores().columns.failing == 1 && !reader.shows_values()))
      return reader.read_rest(inquiry.groups(), order_by_cause(inquiry.likelihoods()));

    unread_ = inquiry.groups();
    walk_.reset(inquiry.scores());
    const auto order = order_by_cause(likelihoods_);
    for (std::uint64_t cleared = 0; cleared < bound_;) {
      const std::span<const std::uint32_t> tie = walk_.find_top();
      if (reader.shows_values()) std::ranges::for_each(tie, [&](std::uint32_t group) { likelihoods_.rescore(group); });
      const std::span<const Verdicts> found = reader.read_from_tie(unread_, tie, order);
      if (reader.has_enough() || unread_.empty()) return;
      for (const auto [group, clean, faulty] : found) {
        walk_.take(group, clean, faulty, unread_.count(group) == 0);
        cleared += clean;
      }
    }
    likelihoods_.rescore_all();
    reader.read_rest(unread_, order);
  }

 private:
  std::uint32_t bound_;
  LikelihoodOrder likelihoods_;
  Walk walk_;
  Unread unread_;
};

}  // namespace

extern const TechniqueKind updated_technique{
    "cl-u", "", "doric", "P(H given u), updated as units are cleared", doric_paper, make_technique<Updated>};

}  // namespace doric
