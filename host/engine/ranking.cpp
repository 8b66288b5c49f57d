#include "host/engine/ranking.hpp"

#include <algorithm>

#include "host/engine/backend_choice.hpp"
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

// Takes every suspect for innocent.
class ListingReader final : public Reader {
 public:
  ListingReader(const Suspects& suspects, const Scores& scores, bool with_candidates, std::vector<RankedUnit>& ranking)
      : suspects_(suspects), scores_(scores), faulty_(suspects.faulty(with_candidates)), ranking_(ranking) {}

  void read_rest(const Unread& unread, const Order& order) override {
    std::vector<std::uint32_t> kinds;
    for (std::uint32_t kind = 0; kind < unread.kinds(); ++kind) {
      if (unread.count(kind) != 0) kinds.push_back(kind);
    }
    std::ranges::sort(kinds, [&](std::uint32_t a, std::uint32_t b) { return order.compare(a, b) > 0; });
    std::vector<std::size_t> tie_of(unread.kinds());
    std::vector<std::uint32_t> tie_sizes;
    for (std::size_t index = 0; index < kinds.size(); ++index) {
      if (index == 0 || order.compare(kinds[index - 1], kinds[index]) != 0) tie_sizes.push_back(0);
      tie_of[kinds[index]] = tie_sizes.size() - 1;
      tie_sizes.back() += unread.count(kinds[index]);
    }
    std::vector<Range> ranges;
    std::ranges::copy_if(unread.ranges(), std::back_inserter(ranges),
                         [&](const Range& range) { return unread.count(range.kind) != 0; });
    std::ranges::stable_sort(ranges, {}, [&](const Range& range) { return tie_of[range.kind]; });
    for (const Range& range : ranges) add(range, order, tie_sizes[tie_of[range.kind]]);
  }

  void read_tie(Unread& unread, std::span<const std::uint32_t> tie, const Order& order) override {
    const std::uint32_t size = size_of(unread, tie);
    for (const Range& range : unread.ranges()) {
      if (std::ranges::find(tie, range.kind) != tie.end()) add(range, order, size);
    }
    for (const std::uint32_t kind : tie) unread.take_all(kind);
  }

  std::span<const Verdicts> read_from_tie(Unread& unread, std::span<const std::uint32_t> tie,
                                          const Order& order) override {
    const std::uint32_t size = size_of(unread, tie);
    const Range first = unread.take_first(tie);
    add(first, order, size);
    verdicts_ = {first.kind, 1, 0};
    return {&verdicts_, 1};
  }

  bool has_enough() const override { return false; }
  bool shows_values() const override { return true; }

 private:
  static std::uint32_t size_of(const Unread& unread, std::span<const std::uint32_t> tie) {
    std::uint32_t size = 0;
    for (const std::uint32_t kind : tie) size += unread.count(kind);
    return size;
  }

  void add(const Range& range, const Order& order, std::uint32_t tied) {
    const ScoreValue value = order.value(range.kind);
    for (std::uint32_t suspect = range.begin; suspect < range.end; ++suspect) {
      const std::uint32_t group = scores_.group_of(suspect);
      const Spectrum spectrum = scores_.spectra[scores_.groups[group].spectrum];
      ranking_.push_back({suspects_.unit_of[suspect], value, spectrum.ef, scores_.columns.failing - spectrum.ef,
                          spectrum.ep, scores_.columns.passing - spectrum.ep, tied,
                          std::ranges::binary_search(faulty_, suspect)});
      if (!scores_.posterior.empty()) ranking_.back().probability = scores_.posterior[group];
    }
  }

  const Suspects& suspects_;
  const Scores& scores_;
  std::vector<std::uint32_t> faulty_;
  std::vector<RankedUnit>& ranking_;
  Verdicts verdicts_;
};

}  // namespace

Ranking rank_suspects(const Suspects& suspects, const Plan& plan, const OutsideScores& outside) {
  const Settings& settings = plan.settings();
  const std::unique_ptr<Backend> backend = make_backend(plan.job(), settings.backend == BackendChoice::cuda, false);
  Ranking ranking;
  if (suspects.columns.suspects == 0) return ranking;
  const Task task = plan.task(suspects, {});
  backend->score({&task, 1}, [&](std::size_t /*index*/, const Scores& scores) {
    const Method& method = plan.methods()[0];
    Inquiry inquiry(settings.weight);
    inquiry.reset(scores, outside);
    ListingReader reader(suspects, scores, settings.with_candidates, ranking.units);
    method.technique->make(method, settings.for_techniques())->read(inquiry, reader);
    ranking.remarks = std::move(inquiry.remarks);
  });
  return ranking;
}

Ranking rank_version(const Subject& subject, const Suspects& suspects, const Plan& plan) {
  std::vector<Remark> remarks;
  Ranking ranking = rank_suspects(suspects, plan, plan.score_outside(subject, suspects, remarks));
  std::ranges::move(remarks, std::back_inserter(ranking.remarks));
  return ranking;
}

}  // namespace doric
