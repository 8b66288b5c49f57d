#include "host/corpus/difficulty.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace doric {
namespace {

// Gives the units that exactly the same tests cover one number. Each test splits the classes that it covers only a part
// of.
std::vector<std::uint32_t> number_equal_columns(const BitMatrix& covered) {
  struct Class {
    std::size_t size = 0;
    std::size_t hits = 0;      // by the present test
    std::uint32_t target = 0;  // the class that its covered units go to
  };
  std::vector<std::uint32_t> class_of(covered.columns());
  std::vector<Class> classes{{covered.columns()}};
  std::vector<std::uint32_t> touched;
  for (std::size_t test = 0; test < covered.rows(); ++test) {
    touched.clear();
    for_each_bit(covered.row(test), [&](std::uint32_t unit) {
      if (classes[class_of[unit]].hits++ == 0) touched.push_back(class_of[unit]);
    });
    for (const std::uint32_t number : touched) {
      const std::size_t hits = std::exchange(classes[number].hits, 0);
      const bool splits = hits < classes[number].size;
      classes[number].target = splits ? static_cast<std::uint32_t>(classes.size()) : number;
      if (!splits) continue;
      classes[number].size -= hits;
      classes.push_back({hits});
    }
    for_each_bit(covered.row(test), [&](std::uint32_t unit) { class_of[unit] = classes[class_of[unit]].target; });
  }
  return class_of;
}

double ddu_of(const BitMatrix& covered, std::size_t distinct_columns) {
  const auto tests = static_cast<double>(covered.rows());
  const auto units = static_cast<double>(covered.columns());
  double hits = 0;
  for (const std::uint64_t word : covered.words()) hits += count_bits(word);
  std::unordered_map<std::string_view, double> equal_rows;
  double equal_pairs = 0;
  for (std::size_t test = 0; test < covered.rows(); ++test)
    equal_pairs +=
        2 * equal_rows[{reinterpret_cast<const char*>(covered.row(test).data()), covered.row(test).size_bytes()}]++;
  const double diversity = tests == 1 ? 0 : 1 - equal_pairs / (tests * (tests - 1));
  return (1 - std::abs(1 - 2 * hits / (tests * units))) * diversity * static_cast<double>(distinct_columns) / units;
}

}  // namespace

Difficulty measure_difficulty(const Version& version, bool with_candidates) {
  const BitMatrix& covered = version.covered;
  if (covered.rows() == 0 || covered.columns() == 0) return {};
  const std::vector<std::uint32_t> faulty = version.faults.counted(with_candidates);
  const std::vector<std::uint32_t> class_of = number_equal_columns(covered);
  std::vector<std::uint32_t> innocent_in(std::ranges::max(class_of) + 1);
  for (const std::uint32_t number : class_of) ++innocent_in[number];
  for (const std::uint32_t unit : faulty) --innocent_in[class_of[unit]];

  Difficulty found{.ddu = ddu_of(covered, innocent_in.size())};
  double covering = 0;
  double passing = 0;
  for (std::size_t test = 0; test < covered.rows(); ++test) {
    bool covers_a_fault = false;
    for (const std::uint32_t unit : faulty) {
      if (!covered.get(test, unit)) continue;
      covers_a_fault = true;
      if (version.failed[test] != 0) found.twins = std::fmin(found.twins, innocent_in[class_of[unit]]);
    }
    covering += covers_a_fault ? 1 : 0;
    passing += covers_a_fault && version.failed[test] == 0 ? 1 : 0;
  }
  if (covering > 0) found.coincidental = passing / covering;
  return found;
}

}  // namespace doric
