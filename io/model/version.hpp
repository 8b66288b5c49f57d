// One faulty program, as every reader delivers it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/limits.hpp"
#include "io/model/faults.hpp"
#include "kernels/bit_matrix.hpp"
#include "kernels/buffer.hpp"

namespace doric {

// Names as slices of one text, which may be the very file that held them.
class Names {
 public:
  Names() = default;
  explicit Names(Buffer<char> text) : text_(std::move(text)) {}

  // Names like "u1", "u2" and so on.
  static Names numbered(std::string_view prefix, std::size_t count);

  std::size_t size() const { return slices_.size(); }
  std::string_view operator[](std::size_t index) const {
    return {text_.data() + slices_[index].begin, slices_[index].size};
  }
  std::string_view text() const { return {text_.data(), text_.size()}; }

  // Copies the name. Bytes that are not UTF-8 become escapes.
  void add(std::string_view name);
  // Copies valid UTF-8 lines, given the offsets of their LFs. The last `dropped` bytes of each are not its name.
  void add_lines(std::string_view lines, std::span<const std::uint32_t> ends, std::uint32_t dropped = 0);
  // Copies names that stand one after another. False if any is not UTF-8.
  bool add_all(std::string_view text, std::span<const std::uint32_t> sizes);
  void reserve(std::size_t names) { slices_.reserve(names); }
  void reserve_text(std::size_t bytes) { text_.reserve(bytes); }
  // These two take a part of text().
  void add_slice(std::string_view name) { slices_.push_back(slice(name)); }
  void replace(std::size_t index, std::string_view name) { slices_[index] = slice(name); }
  void drop_first(std::size_t count) {
    slices_.erase(slices_.begin(), slices_.begin() + static_cast<std::ptrdiff_t>(count));
  }

  bool operator==(const Names& other) const;

 private:
  struct Slice {
    std::uint32_t begin;
    std::uint32_t size;
  };
  Slice slice(std::string_view name) const {
    return {static_cast<std::uint32_t>(name.data() - text_.data()), static_cast<std::uint32_t>(name.size())};
  }

  const char* append(std::string_view text, std::size_t limit = limits::name_bytes);

  Buffer<char> text_;
  std::vector<Slice> slices_;
};

// Something legal but suspicious. Packs store these numbers: only ever add at the end.
enum class WarningKind : std::uint8_t {
  no_passing_test,
  failing_test_covers_nothing,
  repeated_test_names,
  unmatched_fault_lines,
  one_sided_tests,
  odd_hit_counts,
  skipped_title,
  unnamed_tests,
  no_fault_line_matches,
  repeated_unit_names,
  not_a_test,
  joined_parameter_sets,
  reports_disagree,
  lines_traced_once,
  row_without_cells,
  doubtful_columns,
  outcomes_unused,
  excluded_faults,
  failing_test_left_out,
  old_outcomes,
  joined_roots,
  uncomputed_formulas,
  no_failures_given,
  source_not_found,
  broken_report,
  no_changed_units,
};
inline constexpr std::size_t warning_kind_count = 26;

struct InputWarning {
  WarningKind kind = WarningKind::no_passing_test;
  std::string example;

  bool operator==(const InputWarning&) const = default;
};

// What a kind means, to follow "warning:".
std::string_view warning_text(WarningKind kind);
std::string warning_text(const InputWarning& note);

// A line of a statement that is not its first.
struct ContinuationLine {
  std::uint32_t unit;
  std::uint32_t line;

  bool operator==(const ContinuationLine&) const = default;
};

// How a version was understood, for people. Packs do not store it.
struct ReadSummary {
  std::string format;
  std::string outcomes_from;
  std::string faults_from;
  std::string failures_from;
  std::size_t tests_left_out = 0;
  std::size_t units_left_out = 0;
  std::vector<std::string> assumptions;
  bool has_traced_lines = false;  // set for coverage.py's database, which knows no statements and no functions

  bool lacks_unmatched_faults = false;  // set for an old pack, which counted such lines but did not name them

  void assume(std::string assumption) { assumptions.push_back(std::move(assumption)); }
  bool operator==(const ReadSummary&) const = default;
};

// One line of a stack trace. A part that the trace does not give is empty, or 0.
struct Frame {
  std::string path;
  std::string function;
  std::uint32_t line = 0;

  bool operator==(const Frame&) const = default;
};

// A failing test and its stack trace, innermost frame first. It need not be a test that the matrix names.
struct Failure {
  std::string test;
  std::vector<Frame> frames;

  bool operator==(const Failure&) const = default;
};

struct RecordingNotes;

struct Version {
  Names units;
  Names tests;  // empty if the input does not name them
  BitMatrix covered;
  std::vector<std::uint8_t> failed;  // 0 or 1, for each row
  Faults faults;
  std::optional<int> failing_digit;  // the digit that was read as a failure, if outcomes were digits
  std::vector<InputWarning> notes;
  Names functions;  // of each unit; empty unless the input knows them and the names do not say
  std::vector<ContinuationLine> continuation_lines;
  std::vector<Failure> failures;
  std::vector<std::uint8_t> line_lengths;           // of each unit's line, up to 255; empty unless the source was given
  std::vector<std::uint8_t> changed;                // 1 for each unit that a change touched; empty if there is none
  std::shared_ptr<const RecordingNotes> recording;  // set for what `doric run` recorded; packs do not store it
  // Top-k counts a version whose list of faults is empty, and the listed faults that are no unit of the coverage.
  bool has_fault_list = false;
  std::vector<std::string> unmatched_faults;
  std::vector<std::string> unmatched_candidates;
  // Under --aggregate max, this is the version before its units were joined. Packs do not store it.
  std::shared_ptr<const Version> unjoined;
  // The units as they were before --level joined them, and where each went. Packs do not store these.
  Names parts;
  std::vector<std::uint32_t> unit_of_part;
  ReadSummary read_summary;

  // Adds to `rows` those of the tests that fail, or of those that pass.
  void list_rows(bool failing, std::vector<const std::uint64_t*>& rows) const;
  // A bit for each unit that some failing test covers.
  std::vector<std::uint64_t> suspect_mask() const;
  std::string test_name(std::size_t test) const;

  // Keeps the first example of each kind.
  void note(WarningKind kind, std::string example);

  bool operator==(const Version&) const = default;
};

// Throws if a matrix of this size is past the limits; call it before allocating one.
void check_size(std::size_t tests, std::size_t units, std::string_view file, std::size_t line);

}  // namespace doric
