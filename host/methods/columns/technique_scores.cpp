#include "host/methods/columns/technique_scores.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace doric {
namespace {

// Notes the score of each suspect as it is read. Every suspect proves innocent.
class ScoreSink final : public RankingSink {
 public:
  ScoreSink(const Method& method, std::vector<double>& scores) : method_(method), scores_(scores) {}

  void read_rest(const UnreadSuspects& unread, const BucketOrder& order) override {
    std::vector<std::uint32_t> buckets;
    for (std::uint32_t bucket = 0; bucket < unread.buckets(); ++bucket) {
      if (unread.count(bucket) != 0) buckets.push_back(bucket);
    }
    if (gives_minus_rank(method_))
      std::ranges::sort(buckets, [&](std::uint32_t a, std::uint32_t b) { return order.compare(a, b) > 0; });
    note(unread, buckets, order);
  }

  void read_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie, const BucketOrder& order) override {
    note(unread, tie, order);
    for (const std::uint32_t bucket : tie) unread.take_all(bucket);
  }

  std::span<const BucketRead> read_from_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie,
                                            const BucketOrder& order) override {
    const SuspectRange first = unread.take_first(tie);
    scores_[first.begin] = score(order, first.bucket, read_++);
    last_read_ = {first.bucket, 1, 0};
    return {&last_read_, 1};
  }

  bool has_enough() const override { return false; }
  bool shows_values() const override { return true; }

 private:
  double score(const BucketOrder& order, std::uint32_t bucket, std::uint32_t above) const {
    return gives_minus_rank(method_) ? -1.0 - above : column_value(method_, order.value(bucket));
  }

  // The buckets must be in reading order if ranks are wanted.
  void note(const UnreadSuspects& unread, std::span<const std::uint32_t> buckets, const BucketOrder& order) {
    std::vector<std::optional<double>> by_bucket(unread.buckets());
    for (std::uint32_t index = 0, above = read_; index < buckets.size(); read_ += unread.count(buckets[index++])) {
      if (index > 0 && gives_minus_rank(method_) && order.compare(buckets[index - 1], buckets[index]) != 0)
        above = read_;
      by_bucket[buckets[index]] = score(order, buckets[index], above);
    }
    for (const SuspectRange& range : unread.ranges()) {
      if (const auto value = by_bucket[range.bucket])
        std::fill_n(scores_.data() + range.begin, range.end - range.begin, *value);
    }
  }

  const Method& method_;
  std::vector<double>& scores_;
  std::uint32_t read_ = 0;
  BucketRead last_read_;
};

}  // namespace

double column_value(const Method& method, ScoreValue score) {
  return method.family == "doric"
             ? elementary::log(score.mantissa) + static_cast<double>(score.exponent) * std::numbers::ln2
             : score.to_double();
}

std::vector<double> scores_by_suspect(const Method& method, Technique& technique, TechniqueInput& input) {
  std::vector<double> scores(input.scores().columns.suspects);
  ScoreSink sink(method, scores);
  technique.read(input, sink);
  return scores;
}

}  // namespace doric
