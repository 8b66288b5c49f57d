#include "host/search/search.hpp"

#include <algorithm>

namespace doric {

std::vector<Lead> find_leads(const Version& version, std::span<const std::uint32_t> cleared) {
  std::vector<bool> innocent(version.units.size());
  for (const std::uint32_t unit : cleared) innocent[unit] = true;
  std::vector<Lead> leads;
  for (std::uint32_t test = 0; test < version.failed.size(); ++test) {
    if (version.failed[test] == 0) continue;
    Lead& lead = leads.emplace_back(Lead{test});
    for_each_bit(version.covered.row(test), [&](std::uint32_t unit) {
      if (!innocent[unit]) lead = {test, lead.causes + 1, unit};
    });
  }
  return leads;
}

Search::Search(const Version& version, const Plan& plan, std::vector<std::uint32_t> cleared)
    : version_(version), plan_(plan), cleared_(std::move(cleared)) {
  update();
}

void Search::update() {
  ranking_ = rank_suspects(find_suspects(version_, cleared_), plan_).units;
  leads_ = find_leads(version_, cleared_);
}

const RankedUnit* Search::current() const {
  const auto found = std::ranges::find_if(ranking_, [&](const RankedUnit& ranked) {
    return std::ranges::count(answers_, ranked.unit, &Answer::unit) == 0;
  });
  return found == ranking_.end() ? nullptr : &*found;
}

void Search::clear_current() {
  cleared_.push_back(current()->unit);
  answers_.push_back({cleared_.back(), true});
  update();
}

void Search::skip_current() { answers_.push_back({current()->unit, false}); }

std::optional<std::uint32_t> Search::undo() {
  if (answers_.empty()) return std::nullopt;
  const Answer last = answers_.back();
  answers_.pop_back();
  if (last.cleared) {
    cleared_.pop_back();
    update();
  }
  return last.unit;
}

}  // namespace doric
