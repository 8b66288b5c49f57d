#include "host/rank/search.hpp"
#include "host/rank/source_place.hpp"
#include "io/model/reshape.hpp"

#include <algorithm>
#include <cassert>

namespace doric {

std::vector<FailureCauses> find_failure_causes(const Version& version, std::span<const std::uint32_t> cleared) {
  std::vector<bool> innocent(version.units.size());
  for (const std::uint32_t unit : cleared) innocent[unit] = true;
  std::vector<FailureCauses> failures;
  for (std::uint32_t test = 0; test < version.failed.size(); ++test) {
    if (version.failed[test] == 0) continue;
    FailureCauses& failure = failures.emplace_back(FailureCauses{test});
    for_each_bit(version.covered.row(test), [&](std::uint32_t unit) {
      if (!innocent[unit]) failure = {test, failure.causes + 1, unit};
    });
  }
  return failures;
}

Search::Search(const Version& version, const Plan& plan, std::vector<std::uint32_t> cleared)
    : version_(version), plan_(plan), cleared_(std::move(cleared)) {
  update();
}

void Search::update() {
  const auto is_explained = [&](std::size_t test) {
    return version_.failed[test] != 0 &&
           std::ranges::any_of(found_, [&](std::uint32_t unit) { return version_.covered.get(test, unit); });
  };
  failures_ = find_failure_causes(version_, cleared_);
  std::erase_if(failures_, [&](const FailureCauses& failure) { return is_explained(failure.test); });
  std::optional<Version> rest;
  if (!found_.empty()) {
    std::vector<bool> kept(version_.failed.size());
    for (std::size_t test = 0; test < kept.size(); ++test) kept[test] = !is_explained(test);
    keep_tests(rest.emplace(version_), kept);
    if (version_.unjoined) {
      Version lines = *version_.unjoined;
      keep_tests(lines, kept);
      rest->unjoined = std::make_shared<const Version>(std::move(lines));
    }
  }
  ranking_ = rank_units(rest ? *rest : version_, plan_, {.cleared = cleared_, .explanations = &explanations_});
}

const RankedUnit* Search::current() const {
  const auto found = std::ranges::find_if(ranking_, [&](const RankedUnit& ranked) {
    return std::ranges::count(answers_, ranked.unit, &Answer::unit) == 0;
  });
  return found == ranking_.end() ? nullptr : &*found;
}

void Search::answer(std::vector<std::uint32_t> Search::* list) {
  assert(current() != nullptr);
  answers_.push_back({current()->unit, list});
  if (list == nullptr) return;
  (this->*list).push_back(answers_.back().unit);
  update();
}

void Search::clear_current() { answer(&Search::cleared_); }
void Search::blame_current() { answer(&Search::found_); }
void Search::skip_current() { answer(nullptr); }

std::size_t Search::clear_neighbours(bool same_tests) {
  assert(current() != nullptr);
  const std::uint32_t unit = current()->unit;
  const SourcePlace place(version_, unit);
  const auto has_same_tests = [&](std::uint32_t other) {
    for (std::size_t test = 0; test < version_.failed.size(); ++test) {
      if (version_.covered.get(test, unit) != version_.covered.get(test, other)) return false;
    }
    return true;
  };
  const std::size_t before = cleared_.size();
  cleared_.push_back(unit);
  // Where functions are unknown, a whole file would be too much to clear by one word.
  for (const RankedUnit& other : ranking_) {
    if (other.unit != unit && std::ranges::count(found_, other.unit) == 0 &&
        place.shares_function_with({version_, other.unit}) &&
        ((!same_tests && !place.function.empty()) || has_same_tests(other.unit)))
      cleared_.push_back(other.unit);
  }
  answers_.push_back({unit, &Search::cleared_, cleared_.size() - before});
  update();
  return answers_.back().count;
}

std::optional<std::uint32_t> Search::undo() {
  if (answers_.empty()) return std::nullopt;
  const Answer last = answers_.back();
  answers_.pop_back();
  if (last.list != nullptr) {
    (this->*last.list).resize((this->*last.list).size() - last.count);
    update();
  }
  return last.unit;
}

}  // namespace doric
