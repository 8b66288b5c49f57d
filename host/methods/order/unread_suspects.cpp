#include "host/methods/order/unread_suspects.hpp"

#include <utility>

namespace doric {

void Unread::reset(const Scores& scores) {
  ranges_.resize(scores.stretches.size());
  for (std::size_t index = 0; index < ranges_.size(); ++index)
    ranges_[index] = {scores.stretches[index].begin, scores.stretch_end(index), scores.stretches[index].group};
  count_ranges(scores.groups.size());
}

void Unread::reset(std::span<const std::uint32_t> kind_of, std::size_t kinds) {
  ranges_.clear();
  for (std::uint32_t suspect = 0; suspect < kind_of.size(); ++suspect) {
    if (ranges_.empty() || ranges_.back().kind != kind_of[suspect]) ranges_.push_back({suspect, 0, kind_of[suspect]});
    ranges_.back().end = suspect + 1;
  }
  count_ranges(kinds);
}

void Unread::count_ranges(std::size_t kinds) {
  counts_.assign(kinds, 0);
  for (const Range& range : ranges_) counts_[range.kind] += range.end - range.begin;
  total_ = ranges_.back().end;
  latest_ = 0;
}

Range Unread::take_first(std::span<const std::uint32_t> tie) {
  in_tie_.resize(counts_.size());
  for (const std::uint32_t kind : tie) in_tie_[kind] = 1;
  if (tie.size() > 1 || tie[0] != ranges_[latest_].kind) latest_ = 0;
  while (in_tie_[ranges_[latest_].kind] == 0 || ranges_[latest_].begin == ranges_[latest_].end) ++latest_;
  Range& range = ranges_[latest_];
  for (const std::uint32_t kind : tie) in_tie_[kind] = 0;
  --counts_[range.kind];
  --total_;
  ++range.begin;
  return {range.begin - 1, range.begin, range.kind};
}

void Unread::take_all(std::uint32_t kind) { total_ -= std::exchange(counts_[kind], 0); }

}  // namespace doric
