// What a technique is. To add one, write a file that defines a TechniqueKind, and list it in registry.cpp.
#pragma once

#include "host/methods/clues/terms.hpp"
#include "host/methods/likelihood/order.hpp"
#include "host/methods/order/ranking_sink.hpp"
#include "host/methods/techniques/method.hpp"

namespace doric {

// The options that change how a technique orders suspects.
struct TechniqueSettings {
  double smoothing;
  std::uint32_t update_bound;
  Weight weight;
};

// What some techniques need beyond the counts, for which the whole version must be read.
struct Extras {
  OutsideScores outside;
  clues::Evidence evidence;
  std::vector<std::vector<double>> columns;  // for each of the plan's columns that comes from outside, by suspect
  std::size_t version = 0;                   // its index in the run
};

class Technique;

// All that a technique may know of a version. Its faults are not part of that.
class TechniqueInput {
 public:
  explicit TechniqueInput(Weight weight) : likelihoods_(weight) {}

  // Both must outlive their use here.
  void reset(const Scores& scores, const Extras& extras);

  const Scores& scores() const { return *scores_; }
  const Extras& extras() const { return *extras_; }
  // These two are worked out once, for all the techniques that ask.
  const UnreadSuspects& groups();
  LikelihoodOrder& likelihoods();

  std::uint32_t repeat = 0;
  std::vector<MethodWarning> remarks;
  // The columns that formulas have asked for on this version, by their numbers, and the techniques that make them.
  std::map<std::size_t, std::vector<double>> columns;
  std::map<std::size_t, std::shared_ptr<Technique>> column_techniques;
  std::vector<clues::Coverage> clue_coverage;  // empty until clue_facts() is called
  // If the caller sets this, a technique that can explain itself adds an explanation for each suspect.
  std::optional<std::vector<clues::Explanation>> explanations;

 private:
  const Scores* scores_ = nullptr;
  const Extras* extras_ = nullptr;
  UnreadSuspects groups_;
  LikelihoodOrder likelihoods_;
  bool has_groups_ = false;
  bool has_likelihoods_ = false;
};

// One instance serves one thread, and may keep its buffers from version to version, but nothing else.
class Technique {
 public:
  virtual ~Technique() = default;
  virtual void read(TechniqueInput& input, RankingSink& sink) = 0;
};

struct TechniqueKind {
  std::string_view name;
  std::string_view aliases = {};
  std::string_view family = {};
  std::string_view meaning = {};
  std::string_view origin = {};
  // The method outlives the technique.
  std::unique_ptr<Technique> (*make)(const Method& method, const TechniqueSettings& settings) = nullptr;
  std::uint32_t cost = 0;                 // in runs of all the default methods, roughly
  std::string_view default_measure = {};  // if there is one, `name:MEASURE` works over any formula
  bool samples = false;                   // whether it needs Scores::posterior
  bool needs_evidence = false;            // whether it needs Extras::evidence
};

template <class Made>
std::unique_ptr<Technique> make_technique(const Method& method, const TechniqueSettings& settings) {
  return std::make_unique<Made>(method, settings);
}

// This class wraps a technique that is one function.
template <void (*order)(const Method&, TechniqueInput&, RankingSink&)>
class PlainTechnique final : public Technique {
 public:
  PlainTechnique(const Method& method, const TechniqueSettings& /*settings*/) : method_(method) {}
  void read(TechniqueInput& input, RankingSink& sink) override { order(method_, input, sink); }

 private:
  const Method& method_;
};

// Returns the techniques that have names of their own, in the order of the catalogue.
std::span<const TechniqueKind* const> technique_kinds();

// The exact order of the groups by causal likelihood.
inline auto order_by_cause(LikelihoodOrder& likelihoods) {
  return OrderBy([&](std::uint32_t a, std::uint32_t b) { return likelihoods.compare_causal(a, b); },
                 [&](std::uint32_t group) {
                   return ScoreValue{likelihoods.causal(group).mantissa, likelihoods.causal(group).exponent};
                 });
}

// Returns what the terms of `clues` may look at for one suspect.
clues::Facts clue_facts(TechniqueInput& input, std::size_t suspect);

inline constexpr std::string_view doric_paper = "Landsberg & Barr 2018";

}  // namespace doric
