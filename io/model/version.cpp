#include "io/model/version.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {

namespace {

constexpr std::array<std::string_view, warning_kind_count> warning_texts{
    "no passing test",
    "a failing test that covers nothing",
    "repeated test names",
    "fault lines that match no unit",
    "tests that match on one side only",
    "a hit count of 0 or less, read as not covered",
    "a line that was skipped as a title",
    "no test names for --exclude-tests to match",
    "fault lines that match no unit, none at all",
    "suspects with one name (--level line joins them)",
    "coverage that may be no test's",
    "passing and failing parameter sets joined as one failing test (pytest's --cov-context=test parts them)",
    "reports that disagree",
    "no line that two tests ran, as when the default tracer of Python 3.14 or later loses them (there, set "
    "COVERAGE_CORE=ctrace)",
    "a row with an outcome and no cells, read as covering nothing",
    "a column whose meaning is in doubt",
    "outcomes left as the input has them",
    "a faulty unit that --exclude-units drops",
    "a failing test that is left out",
    "outcomes that are much older than the coverage",
    "paths that end alike under different roots, taken for one file",
    "formulas in the workbook that may never have been computed",
    "no failing test in what --failures names",
    "a --source that has none of the units' lines",
    "a test report that is broken, so that its stack traces are lost",
    "no unit among the lines that --changed names",
};

}  // namespace

std::string_view warning_text(WarningKind kind) { return warning_texts[static_cast<std::size_t>(kind)]; }

std::string warning_text(const InputWarning& note) {
  return std::string(warning_text(note.kind)) + (note.example.empty() ? "" : ": ") + note.example;
}

Names Names::numbered(std::string_view prefix, std::size_t count) {
  Names names;
  for (std::size_t index = 1; index <= count; ++index) names.add(std::string(prefix) + std::to_string(index));
  return names;
}

const char* Names::append(std::string_view text, std::size_t limit) {
  const std::size_t begin = text_.size();
  if (begin + text.size() > limit)
    throw Error(fmt::format("the names of one version are past the limit of {} MiB", limit >> 20));
  // Doubling again and again would hold twice the limit at once, while reserved pages cost nothing until they are used.
  if (begin + text.size() > std::max(text_.capacity(), limit / 8)) text_.reserve(limit);
  grow(text_, begin + text.size(), begin);
  text.copy(text_.data() + begin, text.size());
  return text_.data() + begin;
}

void Names::add(std::string_view name) {
  std::string converted;
  if (!is_utf8(name)) name = converted = to_utf8(name);
  add_slice({append(name), name.size()});
}

void Names::add_lines(std::string_view lines, std::span<const std::uint32_t> ends, std::uint32_t dropped) {
  const auto start = static_cast<std::uint32_t>(append(lines) - text_.data());
  if (ends.empty()) return;
  slices_.resize(slices_.size() + ends.size());
  Slice* const added = slices_.data() + slices_.size() - ends.size();
  added[0] = {start, ends[0] - dropped};
#pragma omp simd
  for (std::size_t line = 1; line < ends.size(); ++line) {
    added[line].begin = start + ends[line - 1] + 1;
    added[line].size = ends[line] - ends[line - 1] - 1 - dropped;
  }
}

bool Names::add_all(std::string_view text, std::span<const std::uint32_t> sizes) {
  const char* copy = append(text, 2 * limits::whole_file_bytes);  // which release 1 let a pack hold
  bool whole = is_utf8(text);
  slices_.reserve(slices_.size() + sizes.size());
  for (const std::uint32_t size : sizes) {
    whole = whole && (size == 0 || !is_continuation(*copy));
    add_slice({std::exchange(copy, copy + size), size});
  }
  return whole;
}

bool Names::operator==(const Names& other) const {
  if (size() != other.size()) return false;
  for (std::size_t index = 0; index < size(); ++index) {
    if ((*this)[index] != other[index]) return false;
  }
  return true;
}

void Version::list_rows(bool failing, std::vector<const std::uint64_t*>& rows) const {
  rows.resize(rows.size() + failed.size());
  auto next = rows.end() - std::ssize(failed);
  const std::uint64_t* row = covered.words().data();
  const std::size_t stride = words_for(covered.columns());
  // The loop runs with no branch, as outcomes cannot be predicted.
  for (const std::uint8_t outcome : failed) {
    *next = std::exchange(row, row + stride);
    next += (outcome != 0) == failing ? 1 : 0;
  }
  rows.erase(next, rows.end());
}

std::vector<std::uint64_t> Version::suspect_mask() const {
  std::vector<const std::uint64_t*> rows;
  list_rows(true, rows);
  std::vector<std::uint64_t> mask(words_for(covered.columns()));
  simd::unite_rows(rows, mask);
  return mask;
}

std::string Version::test_name(std::size_t test) const {
  return tests.size() == 0 ? "t" + std::to_string(test + 1) : std::string(tests[test]);
}

void Version::note(WarningKind kind, std::string example) {
  if (std::ranges::find(notes, kind, &InputWarning::kind) == notes.end()) notes.push_back({kind, std::move(example)});
}

void check_size(std::size_t tests, std::size_t units, std::string_view file, std::size_t line) {
  if (units > limits::units) throw InputError(file, line, fmt::format("past the limit of {} units", limits::units));
  if (tests > limits::tests) throw InputError(file, line, fmt::format("past the limit of {} tests", limits::tests));
  if (tests * units > limits::cells) {
    throw InputError(file, line,
                     fmt::format("{} tests by {} units is past the limit of {} cells", tests, units, limits::cells));
  }
}

}  // namespace doric
