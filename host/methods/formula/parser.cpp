#include "host/methods/formula/parser.hpp"

#include <algorithm>
#include <array>

#include "host/methods/formula/scanner.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

using Node = FormulaGraph::Node;

struct Function {
  std::string_view name;
  Op op;
};
constexpr std::array functions{Function{"sqrt", Op::square_root}, Function{"abs", Op::absolute},
                               Function{"log", Op::log},          Function{"log2", Op::log2},
                               Function{"exp", Op::exp},          Function{"min", Op::minimum},
                               Function{"max", Op::maximum},      Function{"if", Op::select},
                               Function{"scaled", Op::scaled},    Function{"rank", Op::rank}};

class Parser {
 public:
  Parser(Scanner& scanner, FormulaGraph& graph, double smoothing, FormulaNames* names)
      : scanner_(scanner), graph_(graph), smoothing_(smoothing), names_(names) {}

  Node sum() {
    Node left = product();
    for (char sign = scanner_.peek(); sign == '+' || sign == '-'; sign = scanner_.peek()) {
      scanner_.accept(sign);
      left = graph_.apply(sign == '+' ? Op::add : Op::subtract, left, product());
    }
    return left;
  }

 private:
  Node product() {
    Node left = signed_power();
    for (char sign = scanner_.peek(); sign == '*' || sign == '/'; sign = scanner_.peek()) {
      const std::size_t start = scanner_.position();
      scanner_.accept(sign);
      if (sign == '*' && scanner_.position() == start + 1 && scanner_.peek() == '*')
        scanner_.fail(start, "a power is written with ^");
      left = graph_.apply(sign == '*' ? Op::multiply : Op::divide, left, signed_power());
    }
    return left;
  }

  Node signed_power() {
    const Scanner::Level level(scanner_);
    if (scanner_.accept('-')) return graph_.apply(Op::negate, signed_power());
    const Node base = scanner_.accept('(') ? closed(sum()) : is_letter(scanner_.peek()) ? named() : number();
    return scanner_.accept('^') ? graph_.apply(Op::power, base, signed_power()) : base;
  }

  Node number() {
    const std::size_t start = scanner_.position();
    const std::string_view digits = scanner_.number();
    if (digits.empty()) scanner_.fail_expecting("a number, a variable, a function or '('");
    const auto value = parse_number<double>(digits);
    if (!value) scanner_.fail(start, quote(digits) + " is not a number that a double can hold");
    return graph_.constant(*value);
  }

  Node named() {
    const std::size_t start = scanner_.position();
    const std::string_view written = scanner_.word();
    const auto count = names_ == nullptr || names_->has_counts() ? variable(written) : std::nullopt;
    if (count) return conditions_ > 0 && smoothing_ != 0 ? raw(*count) : *count;
    const bool is_call = scanner_.peek() == '(';
    if (const auto column = names_ != nullptr && !is_call ? names_->find(written) : std::nullopt) return *column;
    const auto* function = std::ranges::find(functions, lower(written), &Function::name);
    if (function == functions.end() || (function->op > Op::select && names_ == nullptr)) {
      scanner_.fail(start,
                    "unknown name " + quote(written) +
                        (names_ == nullptr ? "; a technique works over a formula of the counts alone"
                         : is_call ? "; the functions are sqrt, abs, log, log2, exp, min, max, if, scaled and rank"
                                   : names_->hint(written)));
    }
    scanner_.expect("(");
    return closed(call(function->op));
  }

  std::optional<Node> variable(std::string_view name) {
    const auto is = [&](char first, char second) {
      return name.size() == 2 && lower(name[0]) == first && lower(name[1]) == second;
    };
    if (is('e', 'f')) return FormulaGraph::ef;
    if (is('n', 'f')) return FormulaGraph::nf;
    if (is('e', 'p')) return FormulaGraph::ep;
    if (is('n', 'p')) return FormulaGraph::np;
    const char total = name.size() == 1 ? lower(name[0]) : '\0';
    if (total == 'f') return FormulaGraph::failing;
    if (total == 'p') return FormulaGraph::passing;
    if (total == 'n') return FormulaGraph::tests;
    return std::nullopt;
  }

  // Adding 2^52 rounds to a whole number, which takes away the error of adding and subtracting the smoothing.
  Node raw(Node count) {
    const double counts = count == FormulaGraph::tests ? 4 : count >= FormulaGraph::failing ? 2 : 1;
    const Node large = graph_.constant(0x1p52);
    const Node near = graph_.apply(Op::subtract, count, graph_.constant(counts * smoothing_));
    return graph_.apply(Op::subtract, graph_.apply(Op::add, near, large), large);
  }

  Node condition() {
    ++conditions_;
    const Node holds = comparison();
    --conditions_;
    return holds;
  }

  Node call(Op op) {
    const Node first = op == Op::select ? condition() : sum();
    if (op != Op::select && op != Op::minimum && op != Op::maximum) return graph_.apply(op, first);
    scanner_.expect(",");
    const Node second = sum();
    if (op != Op::select) return graph_.apply(op, first, second);
    scanner_.expect(",");
    return graph_.apply(op, first, second, sum());
  }

  Node comparison() {
    const Node left = sum();
    if (scanner_.accept("==")) return graph_.apply(Op::equal, left, sum());
    if (scanner_.accept("<=")) return graph_.apply(Op::less_equal, left, sum());
    if (scanner_.accept(">=")) return graph_.apply(Op::less_equal, sum(), left);
    if (scanner_.accept("<")) return graph_.apply(Op::less, left, sum());
    if (scanner_.accept(">")) return graph_.apply(Op::less, sum(), left);
    scanner_.fail_expecting("one of < <= > >= ==");
  }

  Node closed(Node inner) {
    if (!scanner_.accept(')')) scanner_.fail_expecting("')'");
    return inner;
  }

  Scanner& scanner_;
  FormulaGraph& graph_;
  double smoothing_;
  FormulaNames* names_;
  int conditions_ = 0;  // that the parser is inside
};

}  // namespace

Node parse_formula(std::string_view text, std::string where, FormulaGraph& graph, double smoothing,
                   FormulaNames* names) {
  Scanner scanner(text, std::move(where));
  const Node root = Parser(scanner, graph, smoothing, names).sum();
  if (!scanner.at_end()) scanner.fail_expecting("an operator or the end");
  return root;
}

}  // namespace doric
