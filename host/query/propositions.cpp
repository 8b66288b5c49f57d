#include "host/query/propositions.hpp"

namespace doric {

Propositions::Id Propositions::intern(Node node) {
  const std::uint64_t key = static_cast<std::uint64_t>(node.kind) << 60 | std::uint64_t{node.a} << 30 | node.b;
  const auto [entry, fresh] = known_.try_emplace(key, static_cast<Id>(nodes_.size()));
  if (fresh) nodes_.push_back(node);
  return entry->second;
}

Propositions::Id Propositions::atom(const Atom& atom) {
  const auto [entry, fresh] = known_atoms_.try_emplace(atom, static_cast<Id>(atoms_.size()));
  if (fresh) atoms_.push_back(atom);
  return intern({Kind::atom, entry->second});
}

Propositions::Id Propositions::negation(Id a) {
  if (a <= always) return always - a;
  return nodes_[a].kind == Kind::negation ? nodes_[a].a : intern({Kind::negation, a});
}

// `deciding` is the constant that settles this connective by itself.
Propositions::Id Propositions::connect(Kind kind, Id deciding, Id a, Id b) {
  if (a > b) std::swap(a, b);
  if (a == deciding || b == deciding || (nodes_[b].kind == Kind::negation && nodes_[b].a == a)) return deciding;
  return a <= always || a == b ? b : intern({kind, a, b});
}

Propositions::Id Propositions::Rewriting::operator()(Id formula) {
  if (formula <= always) return formula;
  ++store_.steps_;
  if (const auto known = done_.find(formula); known != done_.end()) return known->second;
  const Node node = store_.nodes_[formula];
  Id result = formula;
  if (node.kind == Kind::atom) {
    result = rule_(Atom(store_.atoms_[node.a]), formula);
  } else if (node.kind == Kind::negation) {
    result = store_.negation((*this)(node.a));
  } else if (const Id a = (*this)(node.a), b = (*this)(node.b); a != node.a || b != node.b) {
    result = node.kind == Kind::conjunction ? store_.conjunction(a, b) : store_.disjunction(a, b);
  }
  return done_[formula] = result;
}

}  // namespace doric
