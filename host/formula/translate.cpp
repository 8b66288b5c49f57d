// doric-translate MEASURES OUT, a step of the build: writes the program of a table's formulas as C++ statements.
#include <fmt/core.h>

#include <fstream>
#include <iostream>

#include "host/formula/parser.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

Program compile_table(const std::string& path) {
  std::ifstream table(path);
  FormulaGraph graph;
  std::string line;
  if (!std::getline(table, line)) throw InputError(path, 0, "cannot be read");
  for (std::size_t number = 2; std::getline(table, line); ++number) {
    std::string_view row = line;
    for (int column = 0; column < 3; ++column) take_until(row, '\t');
    graph.add_formula(parse_formula(take_until(row, '\t'), fmt::format("{}:{}", path, number), graph));
  }
  return graph.compile();
}

std::string translate(const Program& program) {
  std::string text;
  for (std::uint32_t number = Program::inputs; number < program.registers; ++number)
    text += fmt::format("double r{} = 0;\n", number);
  for (const auto& [op, out, a, b, c] : program.instructions) {
    if (op == Op::constant) {
      text += fmt::format("r{} = double_of({:#x});\n", out, bits_of(program.constants[a]));
    } else if (op == Op::emit) {
      text += fmt::format("emit(r{});\n", a);
    } else {
      text += fmt::format("r{} = Operation<Op{{{}}}>()(r{}, r{}, r{});\n", out, static_cast<int>(op), a, b, c);
    }
  }
  return text;
}

}  // namespace
}  // namespace doric

int main(int argc, char** argv) {
  try {
    if (argc != 3) throw doric::Error("usage: doric-translate MEASURES OUT");
    const std::string text = doric::translate(doric::compile_table(argv[1]));
    if (!(std::ofstream(argv[2]) << text << std::flush)) throw doric::InputError(argv[2], 0, "cannot be written");
  } catch (const doric::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
