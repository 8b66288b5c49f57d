#include "bench/generator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>
#include <set>

#include "io/base/error.hpp"
#include "kernels/columns.hpp"

namespace doric::bench {
namespace {

// Means from Landsberg and Barr's tables.
struct Program {
  std::string_view name;
  std::uint32_t units;
  double suspects;
  double failing;
  double passing;
  double faulty_lines = 0;  // for Defects4J, where a version has one bug
};

// For Defects4J the table gives lines of code, of which a matrix holds only those of loaded classes. Real
// matrices have about six units to a suspect, so that ratio is used.
constexpr std::size_t steimann_programs = 10;
constexpr std::array<Program, 16> programs{{{"AC_Codec", 265, 188, 5.35, 16.04},
                                            {"AC_Lang", 5373, 1666, 4.22, 44.84},
                                            {"Daikon", 14387, 157, 1.66, 30.06},
                                            {"Draw2d", 3231, 89, 6.71, 60.73},
                                            {"Eventbus", 859, 91, 8.19, 75.70},
                                            {"Htmlparser", 3231, 600, 41.70, 379.17},
                                            {"Jaxen", 1689, 695, 70.29, 581.25},
                                            {"Jester", 378, 64, 5.09, 22.94},
                                            {"Jexel", 242, 335, 23.15, 261.39},
                                            {"Jparsec", 1011, 510, 13.14, 293.59},
                                            {"Chart", 6 * 680, 680, 3.75, 190.21, 1.92},
                                            {"Closure", 6 * 3432, 3432, 2.88, 3367.40, 2.52},
                                            {"Math", 6 * 346, 346, 1.74, 168.80, 3.10},
                                            {"Time", 6 * 1204, 1204, 2.20, 2542.85, 4.10},
                                            {"Lang", 6 * 96, 96, 2.16, 98.26, 2.62},
                                            {"Mockito", 6 * 574, 574, 3.78, 744.96, 2.59}}};

// The standard distributions differ between libraries, so these are spelled out.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : random_(seed) {}

  std::uint32_t below(std::size_t bound) { return static_cast<std::uint32_t>((random_() >> 32) * bound >> 32); }
  // Returns a random count from half to one and a half times the mean, and at least 1.
  std::uint32_t around(double mean) {
    return std::max(1U, static_cast<std::uint32_t>(mean * (0.5 + below(1024) / 1024.0) + below(1024) / 1024.0));
  }
  // Each bit is set with probability 2^-halvings.
  std::uint64_t bits(std::uint32_t halvings) {
    std::uint64_t word = ~std::uint64_t{0};
    while (halvings-- > 0) word &= random_();
    return word;
  }

 private:
  std::mt19937_64 random_;
};

struct Shape {
  std::uint32_t units;
  std::uint32_t suspects;
  std::uint32_t failing;
  std::uint32_t tests;
  std::uint32_t faulty;
};

// Neighbouring units that the same tests cover, as the lines of a block are.
struct Block {
  std::uint32_t begin;
  std::uint32_t end;
  std::uint32_t column;
};

// One row for each distinct column, with a bit for each test. Failing tests come first.
BitMatrix make_columns(const Shape& shape, std::size_t suspect_columns, std::size_t other_columns, Dice& dice) {
  BitMatrix columns(suspect_columns + other_columns, words_for(shape.tests) * 64);
  for (std::size_t column = 0; column < columns.rows(); ++column) {
    const std::uint32_t halvings = 1 + dice.below(5);
    for (std::uint64_t& word : columns.row(column)) word = dice.bits(halvings);
    if (column < suspect_columns) {
      columns.set(column, dice.below(shape.failing));
      continue;
    }
    std::fill_n(columns.row(column).begin(), shape.failing / 64, 0);
    if (shape.failing % 64 != 0) columns.row(column)[shape.failing / 64] &= ~std::uint64_t{0} << (shape.failing % 64);
  }
  return columns;
}

void fill(Version& version, const Shape& shape, bool lines, Dice& dice) {
  // Real matrices have far fewer distinct columns than suspects, and fewer for lines than for methods.
  const std::size_t suspect_columns = 1 + shape.suspects / (lines ? 12 : 6);
  BitMatrix columns = make_columns(shape, suspect_columns, 1 + suspect_columns / 4, dice);
  std::vector<Block> blocks;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> suspects;  // unit and column
  for (std::uint32_t unit = 0, end = 0; unit < shape.units; unit = end) {
    const std::size_t missing = shape.suspects - suspects.size();
    const bool suspect = dice.below(shape.units - unit) < missing;
    end = unit + std::min<std::uint32_t>(1 + dice.below(lines ? 11 : 4),
                                         static_cast<std::uint32_t>(suspect ? missing : shape.units - unit - missing));
    if (!suspect && dice.below(4) != 0) continue;
    const auto column = static_cast<std::uint32_t>(
        suspect ? dice.below(suspect_columns) : suspect_columns + dice.below(columns.rows() - suspect_columns));
    blocks.push_back({unit, end, column});
    for (std::uint32_t member = unit; suspect && member < end; ++member) suspects.emplace_back(member, column);
  }

  std::set<std::uint32_t> faulty;
  std::vector<std::uint32_t> faulty_columns;
  while (faulty.size() < shape.faulty) {
    const auto [unit, column] = suspects[dice.below(suspects.size())];
    if (faulty.insert(unit).second) faulty_columns.push_back(column);
  }
  for (std::uint32_t test = 0; test < shape.failing; ++test) columns.set(faulty_columns[test % shape.faulty], test);
  std::vector<Faults::UnitOfFault> members;
  members.reserve(faulty.size());
  for (const std::uint32_t unit : faulty)
    members.push_back({unit, lines ? 0 : static_cast<std::uint32_t>(members.size())});
  version.faults = Faults::of(lines ? 1 : shape.faulty, std::move(members));

  version.covered = BitMatrix(shape.tests, shape.units);
  for (std::size_t plane = 0; plane < words_for(shape.tests); ++plane) {
    for (const Block& block : blocks) {
      for_each_bit(columns.row(block.column).subspan(plane, 1), [&](std::uint32_t bit) {
        for (std::uint32_t unit = block.begin; plane * 64 + bit < shape.tests && unit < block.end; ++unit)
          version.covered.set(plane * 64 + bit, unit);
      });
    }
  }
}

Names name_units(std::uint32_t count) {
  Names names;
  for (std::uint32_t unit = 0; unit < count; ++unit)
    names.add(fmt::format("synthetic$Class{}#method{}(int):{}", unit / 200, unit / 10 % 20, unit % 200 + 1));
  return names;
}

}  // namespace

Generator::Generator(const Recipe& recipe) : recipe_(recipe) {
  if (recipe.tests != 0 && recipe.failing > recipe.tests) throw Error("--failing-tests must not exceed --tests");
  check_size(recipe.tests, recipe.units, "--tests and --units", 0);
  for (std::size_t number = 0; number < recipe.versions; ++number) {
    const bool mixed_in = recipe.benchmark == Benchmark::paper && number % 200 == 199;
    const std::size_t turn = mixed_in ? number / 200 : number;
    const bool defects4j = mixed_in || recipe.benchmark == Benchmark::defects4j;
    const std::size_t program =
        defects4j ? steimann_programs + turn % (programs.size() - steimann_programs) : turn % steimann_programs;
    slots_.push_back({fmt::format("synthetic-{}/{}", recipe.units != 0 ? "custom" : programs[program].name, number + 1),
                      program, number});
  }
  std::ranges::sort(slots_, {}, &Slot::name);
  for (const Program& program : programs) table_units_.push_back(name_units(program.units));
}

Version Generator::make(std::size_t index) const {
  const Slot& slot = slots_[index];
  const Program& program = programs[slot.program];
  const bool lines = slot.program >= steimann_programs;
  Dice dice(hash_step(hash_step(0, recipe_.seed), slot.number));
  Shape shape{};
  shape.suspects = recipe_.units != 0 ? recipe_.units : dice.around(program.suspects);
  shape.units = recipe_.units != 0 ? recipe_.units : std::max(program.units, shape.suspects);
  shape.failing = recipe_.failing != 0 ? recipe_.failing : dice.around(program.failing);
  shape.tests = recipe_.tests != 0 ? recipe_.tests : shape.failing + dice.around(program.passing);
  shape.failing = std::min(shape.failing, shape.tests);
  shape.faulty =
      std::min(shape.suspects, lines ? dice.around(program.faulty_lines) : 1U << (slot.number / steimann_programs % 6));

  Version version;
  fill(version, shape, lines, dice);
  version.units = shape.units == program.units ? table_units_[slot.program] : name_units(shape.units);
  version.tests = Names::numbered("synthetic.Suite#test", shape.tests);
  version.failed.assign(shape.tests, 0);
  std::fill_n(version.failed.begin(), shape.failing, 1);
  return version;
}

}  // namespace doric::bench
