#include "host/engine/ranking.hpp"

#include <algorithm>

#include "host/engine/backend_choice.hpp"
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

// Takes every suspect for innocent.
class ListingSink final : public RankingSink {
 public:
  ListingSink(const Suspects& suspects, const Scores& scores, bool with_candidates, std::vector<RankedUnit>& ranking)
      : suspects_(suspects), scores_(scores), faulty_(suspects.faulty(with_candidates)), ranking_(ranking) {}

  void read_rest(const UnreadSuspects& unread, const BucketOrder& order) override {
    std::vector<std::uint32_t> buckets;
    for (std::uint32_t bucket = 0; bucket < unread.buckets(); ++bucket) {
      if (unread.count(bucket) != 0) buckets.push_back(bucket);
    }
    std::ranges::sort(buckets, [&](std::uint32_t a, std::uint32_t b) { return order.compare(a, b) > 0; });
    std::vector<std::size_t> tie_of(unread.buckets());
    std::vector<std::uint32_t> tie_sizes;
    for (std::size_t index = 0; index < buckets.size(); ++index) {
      if (index == 0 || order.compare(buckets[index - 1], buckets[index]) != 0) tie_sizes.push_back(0);
      tie_of[buckets[index]] = tie_sizes.size() - 1;
      tie_sizes.back() += unread.count(buckets[index]);
    }
    std::vector<SuspectRange> ranges;
    std::ranges::copy_if(unread.ranges(), std::back_inserter(ranges),
                         [&](const SuspectRange& range) { return unread.count(range.bucket) != 0; });
    std::ranges::stable_sort(ranges, {}, [&](const SuspectRange& range) { return tie_of[range.bucket]; });
    for (const SuspectRange& range : ranges) add(range, order, tie_sizes[tie_of[range.bucket]]);
  }

  void read_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie, const BucketOrder& order) override {
    const std::uint32_t size = size_of(unread, tie);
    for (const SuspectRange& range : unread.ranges()) {
      if (std::ranges::find(tie, range.bucket) != tie.end()) add(range, order, size);
    }
    for (const std::uint32_t bucket : tie) unread.take_all(bucket);
  }

  std::span<const BucketRead> read_from_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie,
                                            const BucketOrder& order) override {
    const std::uint32_t size = size_of(unread, tie);
    const SuspectRange first = unread.take_first(tie);
    add(first, order, size);
    last_read_ = {first.bucket, 1, 0};
    return {&last_read_, 1};
  }

  bool has_enough() const override { return false; }
  bool shows_values() const override { return true; }

 private:
  static std::uint32_t size_of(const UnreadSuspects& unread, std::span<const std::uint32_t> tie) {
    std::uint32_t size = 0;
    for (const std::uint32_t bucket : tie) size += unread.count(bucket);
    return size;
  }

  void add(const SuspectRange& range, const BucketOrder& order, std::uint32_t tied) {
    const ScoreValue value = order.value(range.bucket);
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
  BucketRead last_read_;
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
    TechniqueInput input(settings.weight);
    input.reset(scores, outside);
    ListingSink sink(suspects, scores, settings.with_candidates, ranking.units);
    method.technique->make(method, settings.for_techniques())->read(input, sink);
    ranking.remarks = std::move(input.remarks);
  });
  return ranking;
}

}  // namespace doric
