#include "host/query/query.hpp"

#include <fmt/format.h>

#include "host/methods/formula/scanner.hpp"
#include "io/base/strings.hpp"
#include "io/model/unit_lookup.hpp"

namespace doric {
namespace {

using Id = Propositions::Id;

std::optional<Atom::Kind> atom_kind(char letter) {
  switch (letter) {
    case 'u': return Atom::Kind::covers;
    case 'h': return Atom::Kind::cause;
    case 'H': return Atom::Kind::sole_cause;
    case 'f': return Atom::Kind::fault;
    default: return std::nullopt;
  }
}

// Each rule takes the test at which its formula is read.
class Parser {
 public:
  Parser(std::string_view text, const Version& version) : scanner_(text, "query"), version_(version) {}

  Query parse(std::uint32_t test) {
    if (!scanner_.accept_word("p")) scanner_.fail_expecting("P(...)");
    scanner_.expect("(");
    query_.claim = disjunction(test);
    if (scanner_.accept_word("given")) query_.condition = disjunction(test);
    close();
    if (!scanner_.at_end()) scanner_.fail_expecting("the end");
    return std::move(query_);
  }

 private:
  void close() {
    const std::size_t start = scanner_.position();
    if (scanner_.accept_word("given")) scanner_.fail(start, "'given' may stand only once, directly inside P(...)");
    if (!scanner_.accept(")")) scanner_.fail_expecting("'and', 'or' or ')'");
  }

  Id disjunction(std::uint32_t test) {
    Id left = conjunction(test);
    while (scanner_.accept_word("or")) left = query_.store.disjunction(left, conjunction(test));
    return left;
  }

  Id conjunction(std::uint32_t test) {
    Id left = operand(test);
    while (scanner_.accept_word("and")) left = query_.store.conjunction(left, operand(test));
    return left;
  }

  Id operand(std::uint32_t test) {
    const Scanner::Level level(scanner_);
    if (scanner_.accept_word("not")) return query_.store.negation(operand(test));
    if (scanner_.accept_word("at")) {
      scanner_.expect("(");
      test = test_number();
      scanner_.expect(",");
    } else if (!scanner_.accept("(")) {
      return atom_at(query_.store, version_, atom(), test);
    }
    const Id inner = disjunction(test);
    close();
    return inner;
  }

  std::uint32_t test_number() {
    const std::size_t start = scanner_.position();
    const std::string_view digits = scanner_.number();
    if (digits.empty()) scanner_.fail_expecting("the number of a test");
    const std::uint32_t number = parse_number<std::uint32_t>(digits).value_or(0);
    if (number < 1 || number > version_.failed.size()) {
      scanner_.fail(
          start, fmt::format("there is no test {}: tests count from 1 to {}", quote(digits), version_.failed.size()));
    }
    return number - 1;
  }

  Atom atom() {
    constexpr std::string_view wanted = "e, u3, h3, H3, f3, u(\"name\"), not, at or '('";
    const std::size_t start = scanner_.position();
    const std::string_view word = scanner_.word();
    if (word.empty()) scanner_.fail_expecting(wanted);
    if (word == "e") return {};
    const auto kind = atom_kind(word[0]);
    if (!kind || (word.size() > 1 && !all_digits(word.substr(1))))
      scanner_.fail(start, fmt::format("expected {}, but found {}", wanted, quote(word)));
    const std::uint32_t unit = word.size() == 1 ? named_unit() : numbered_unit(word.substr(1), start);
    (*kind == Atom::Kind::covers ? query_.covering : query_.causing).insert(unit);
    if (*kind == Atom::Kind::fault) query_.faulty.insert(unit);
    named_.insert(unit);
    if (named_.size() > most_query_units)
      scanner_.fail(start, fmt::format("past the limit: a query may name at most {} units", most_query_units));
    return {*kind, unit};
  }

  std::uint32_t numbered_unit(std::string_view digits, std::size_t start) {
    const std::uint32_t column = parse_number<std::uint32_t>(digits).value_or(0);
    if (column < 1 || column > version_.units.size()) {
      scanner_.fail(
          start, fmt::format("there is no unit {}: columns count from 1 to {}", quote(digits), version_.units.size()));
    }
    return column - 1;
  }

  std::uint32_t named_unit() {
    if (!scanner_.accept("(")) scanner_.fail_expecting("a column, as in u3, or a name, as in u(\"name\")");
    const std::size_t start = scanner_.position();
    const std::string name = scanner_.quoted();
    scanner_.expect(")");
    try {
      return find_unit(version_, name);
    } catch (const Error& error) {
      scanner_.fail(start, error.what());
    }
  }

  Scanner scanner_;
  const Version& version_;
  Query query_;
  std::set<std::uint32_t> named_;
};

}  // namespace

Query parse_query(std::string_view text, const Version& version, std::optional<std::uint32_t> test) {
  if (text.size() > most_query_bytes)
    throw Error(fmt::format("the query is past the limit of {} characters", most_query_bytes));
  return Parser(text, version).parse(test.value_or(Atom::this_test));
}

Id atom_at(Propositions& store, const Version& version, Atom atom, std::uint32_t test) {
  if (atom.kind == Atom::Kind::fault || atom.test != Atom::this_test || test == Atom::this_test)
    return store.atom(atom);
  const bool fails = version.failed[test] != 0;
  if (atom.kind == Atom::Kind::fails) return fails ? Propositions::always : Propositions::never;
  const bool covers = version.covered.get(test, atom.unit);
  if (atom.kind == Atom::Kind::covers) return covers ? Propositions::always : Propositions::never;
  return fails && covers ? store.atom({atom.kind, atom.unit, test}) : Propositions::never;
}

}  // namespace doric
