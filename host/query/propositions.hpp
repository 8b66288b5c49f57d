// Formulas of the paper's language, stored once each and simplified as facts become known.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <unordered_map>
#include <vector>

namespace doric {

struct Atom {
  enum class Kind : std::uint8_t { fails, covers, cause, sole_cause, fault };  // e, u, h, H and f
  static constexpr std::uint32_t this_test = UINT32_MAX;

  Kind kind = Kind::fails;
  std::uint32_t unit = 0;
  std::uint32_t test = this_test;

  auto operator<=>(const Atom&) const = default;
};

class Propositions {
 public:
  using Id = std::uint32_t;
  static constexpr Id never = 0;
  static constexpr Id always = 1;

  Id atom(const Atom& atom);
  Id negation(Id a);
  Id conjunction(Id a, Id b) { return connect(Kind::conjunction, never, a, b); }
  Id disjunction(Id a, Id b) { return connect(Kind::disjunction, always, a, b); }

  // Replaces atoms by a rule. It remembers its work, so one rewriting serves many formulas.
  class Rewriting {
   public:
    using Rule = std::function<Id(const Atom& atom, Id unchanged)>;
    Rewriting(Propositions& store, Rule rule) : store_(store), rule_(std::move(rule)) {}
    Id operator()(Id formula);

   private:
    Propositions& store_;
    Rule rule_;
    std::unordered_map<Id, Id> done_;
  };

  std::size_t size() const { return nodes_.size(); }
  std::size_t steps() const { return steps_; }

 private:
  enum class Kind : std::uint8_t { constant, atom, negation, conjunction, disjunction };
  struct Node {
    Kind kind = Kind::constant;
    Id a = 0;
    Id b = 0;
  };

  Id intern(Node node);
  Id connect(Kind kind, Id deciding, Id a, Id b);

  std::vector<Node> nodes_{2};
  std::unordered_map<std::uint64_t, Id> known_;
  std::vector<Atom> atoms_;
  std::map<Atom, Id> known_atoms_;
  std::size_t steps_ = 0;
};

}  // namespace doric
