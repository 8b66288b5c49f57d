// The state of one person's search for faults, with the ranking updated at each answer.
#pragma once

#include "host/rank/ranking.hpp"

namespace doric {

// A failing test, and how many of the units that it covers may still have caused it.
struct FailureCauses {
  std::uint32_t test = 0;
  std::uint32_t causes = 0;
  std::uint32_t last_cause = 0;  // the only one, if there is just one
};

class Search {
 public:
  // The version and the plan must outlive the search.
  Search(const Version& version, const Plan& plan, std::vector<std::uint32_t> cleared);

  // The top suspect that has not been skipped; null if there is none. It lasts until the next answer.
  const RankedUnit* current() const;
  std::span<const RankedUnit> ranking() const { return ranking_; }
  // The failing tests that no found fault explains.
  std::span<const FailureCauses> failures() const { return failures_; }
  const std::vector<std::uint32_t>& cleared() const { return cleared_; }

  const std::vector<std::uint32_t>& found() const { return found_; }

  // What speaks against a unit besides its coverage. It is null unless the method is `clues`.
  const std::string* reason(std::uint32_t unit) const {
    return explanations_.empty() ? nullptr : &explanations_[unit].reason;
  }

  // These three need a current suspect.
  void clear_current();
  void skip_current();
  // These two also clear the other suspects of its function, or only those of them that the same tests cover. They
  // count as one answer, and return how many they cleared.
  std::size_t clear_function() { return clear_neighbours(false); }
  std::size_t clear_block() { return clear_neighbours(true); }
  // The failing tests that run it are explained, and no longer count.
  void blame_current();
  // Takes back the last answer, and returns its unit.
  std::optional<std::uint32_t> undo();

 private:
  struct Answer {
    std::uint32_t unit;
    std::vector<std::uint32_t> Search::* list;  // that it went into; null for a skip
    std::size_t count = 1;
  };
  void answer(std::vector<std::uint32_t> Search::* list);
  std::size_t clear_neighbours(bool same_tests);
  void update();

  const Version& version_;
  const Plan& plan_;
  std::vector<std::uint32_t> cleared_;
  std::vector<std::uint32_t> found_;
  std::vector<Answer> answers_;
  std::vector<RankedUnit> ranking_;
  std::vector<FailureCauses> failures_;
  Explanations explanations_;
};

// Each failing test's remaining causes.
std::vector<FailureCauses> find_failure_causes(const Version& version, std::span<const std::uint32_t> cleared);

}  // namespace doric
