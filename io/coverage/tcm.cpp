// TCM, the format of Steimann's benchmark and of FLITSR: tests, units and sparse rows in one file.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/words.hpp"
#include "io/coverage/format.hpp"
#include "io/coverage/hit_pairs.hpp"
#include "io/coverage/scan.hpp"
#include "io/files/text_stream.hpp"
#include "io/model/fault_marks.hpp"
#include "io/outcomes/failures.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {
namespace {

enum class Section : std::uint8_t { other, tests, units, matrix };

std::optional<Section> section_head(std::string_view line) {
  if (!line.starts_with('#')) return std::nullopt;
  if (is_one_of(line, {"#metadata", "#groups"})) return Section::other;
  if (is_one_of(line, {"#tests"})) return Section::tests;
  if (is_one_of(line, {"#uuts"})) return Section::units;
  if (is_one_of(line, {"#matrix"})) return Section::matrix;
  return std::nullopt;
}

// Neither a section's head nor anything to trim starts or ends with such a byte.
bool is_plain(char c) { return static_cast<signed char>(c) > '#'; }

// Names should hold no spaces, but those of parameterised tests do, and any word may be among them. So a word outside
// brackets beats one inside, and capitals beat other spellings. Only a failure is followed by more.
std::string_view find_outcome(std::string_view line) {
  std::string_view best;
  std::tuple<bool, bool, bool> best_fit;
  std::ptrdiff_t depth = 0;
  for (auto word = take_token(line); !word.empty();) {
    depth += std::ranges::count(word, '[') - std::ranges::count(word, ']');
    word = take_token(line);
    const auto failed = outcome_word(word);
    if (!failed || word.size() < 4) continue;
    const bool is_last = trim(line).empty();
    const std::tuple fit(depth <= 0 || is_last, lower(word[1]) != word[1], *failed || is_last);
    if (best.empty() || fit > best_fit || (fit == best_fit && is_last)) std::tie(best, best_fit) = std::pair(word, fit);
  }
  return best;
}

class TcmReader {
 public:
  explicit TcmReader(const File& file) : stream_(file) {}

  Version read(bool with_failures) {
    with_failures_ = with_failures;
    read_lists();
    const std::size_t units = version_.units.size();
    BitMatrix& covered = version_.covered = BitMatrix(0, units);
    covered.reserve_rows(std::min(version_.tests.size(), (std::size_t{1} << 31) / (units + 1)));
    Plane plane;
    while (covered.rows() < version_.tests.size()) {
      const std::size_t first = covered.rows();
      const std::size_t count = read_rows(first, [&](std::size_t test) { return hits_in(plane, test); });
      covered.add_rows(count);
      simd::spread_plane(std::span(plane).first(units), covered.words().subspan(first * words_for(units)));
      plane.clear();
    }
    return finish();
  }

  std::optional<ScoredPart> read_scored_part(bool with_failures) {
    with_failures_ = with_failures;
    read_lists();
    if (!version_.failures.empty()) return std::nullopt;
    const auto failing = static_cast<std::size_t>(std::ranges::count(version_.failed, 1));
    std::vector<Plane> planes(words_for(version_.tests.size()));
    std::size_t failed_before = 0;
    const auto failing_first = [&](std::size_t test) {
      const std::size_t place = version_.failed[test] != 0 ? failed_before : failing + test - failed_before;
      failed_before += version_.failed[test];
      return hits_in(planes[place / 64], place);
    };
    for (std::size_t first = 0; first < version_.tests.size();) first += read_rows(first, failing_first);
    SuspectColumns columns = pick_suspects(planes, version_.units.size(), failing);
    return ScoredPart{finish(), std::move(columns)};
  }

 private:
  static constexpr std::size_t at_once = 8192;

  void read_lists() {
    // Growing step by step would copy the names again and again.
    const std::size_t bytes = std::min<std::size_t>(stream_.stored_size() / 4, 1 << 17);
    for (Names* names : {&version_.tests, &version_.units}) {
      names->reserve_text(bytes);
      names->reserve(bytes / 32);
    }
    Section section = Section::other;
    while (section != Section::matrix) {
      if (section == Section::tests && stream_.line() >= bulk_from_) read_plain_tests();
      if (section == Section::units && stream_.line() >= bulk_from_) read_plain_units();
      const auto raw = stream_.next_line();
      if (!raw)
        throw InputError(stream_.path(), std::max<std::size_t>(stream_.line(), 1),
                         "the file ends before its #matrix section");
      const std::string_view line = trim(*raw);
      if (line.empty()) continue;
      if (const auto head = section_head(line)) {
        section = *head;
        bulk_from_ = pause_ = 0;
      } else if (section == Section::tests) {
        read_test(line);
      } else if (section == Section::units) {
        read_unit(line);
      }
    }
    if (version_.tests.size() == 0) stream_.fail("no test is listed under #tests");
    check_size(version_.tests.size(), version_.units.size(), stream_.path(), stream_.line());
  }

  Version finish() {
    while (const auto line = stream_.next_line()) {
      if (section_head(trim(*line)) == Section::other) break;
      if (trim(*line).empty()) continue;
      stream_.fail(
          fmt::format("#matrix has more rows than the {} listed; an empty line there is a test that covers nothing",
                      counted(version_.tests.size(), "test")));
    }
    version_.faults = marks_.faults();
    version_.read_summary.format = "TCM";
    version_.read_summary.outcomes_from = "its #tests";
    version_.read_summary.faults_from = "its marks";
    return std::move(version_);
  }

  void read_test(std::string_view line) {
    check_size(version_.tests.size() + 1, 0, stream_.path(), stream_.line());
    const std::string_view word = find_outcome(line);
    if (word.empty()) stream_.fail("expected a test's name and PASSED, FAILED or ERROR, but found " + quote(line));
    version_.tests.add(trim({line.data(), word.data()}));
    version_.failed.push_back(*outcome_word(word) ? 1 : 0);
    if (version_.failed.back() != 0 && with_failures_)
      add_failure(version_, version_.tests[version_.tests.size() - 1], {word.end(), line.end()}, "its #tests");
  }

  // The fast path: the whole lines ahead that are a name with no blank, a space, and PASSED or FAILED.
  void read_plain_tests() {
    constexpr std::string_view passed = " PASSED\n";
    const std::string_view ahead = stream_.peek(at_once).substr(0, at_once);
    ends_.clear();
    scan::find_blanks(ahead, ends_);
    std::size_t lines = 0;
    for (std::size_t begin = 0; 2 * lines + 1 < ends_.size(); ++lines) {
      const std::size_t space = ends_[2 * lines];
      const std::string_view outcome = ahead.substr(space, passed.size());
      if (!is_plain(ahead[begin]) || !is_plain(ahead[space - 1]) || (outcome != passed && outcome != " FAILED\n"))
        break;
      ends_[lines] = ends_[2 * lines + 1];
      begin = space + passed.size();
    }
    const std::size_t first = version_.tests.size();
    if (!take_lines(ahead, lines, version_.tests, passed.size() - 1)) return;
    check_size(version_.tests.size(), 0, stream_.path(), stream_.line());
    version_.failed.resize(first + lines);
    for (std::size_t line = 0; line < lines; ++line)
      version_.failed[first + line] = ahead[ends_[line] - passed.size() + 2] == 'F' ? 1 : 0;
  }

  // The same for units, up to the first that has a mark or needs trimming.
  void read_plain_units() {
    std::string_view ahead = stream_.peek(at_once).substr(0, at_once);
    ahead = ahead.substr(0, ahead.find('|'));
    ends_.clear();
    scan::find_newlines(ahead, at_once, ends_);
    std::size_t lines = 0;
    for (std::size_t begin = 0; lines < ends_.size() && is_plain(ahead[begin]) && is_plain(ahead[ends_[lines] - 1]);)
      begin = ends_[lines++] + 1;
    if (take_lines(ahead, lines, version_.units, 0))
      check_size(0, version_.units.size(), stream_.path(), stream_.line());
  }

  // Takes the lines as names, and returns false if there are none or they are not UTF-8.
  bool take_lines(std::string_view ahead, std::size_t lines, Names& names, std::uint32_t dropped) {
    const std::string_view taken = ahead.substr(0, lines == 0 ? 0 : ends_[lines - 1] + 1);
    const bool usable = !taken.empty() && is_utf8(taken);
    // Waiting ever longer after a failure, it scans no line again and again.
    pause_ = usable ? 0 : std::min(2 * pause_ + 1, at_once);
    bulk_from_ = stream_.line() + pause_;
    if (!usable) return false;
    names.add_lines(taken, std::span(ends_).first(lines), dropped);
    stream_.skip_lines(taken.size(), lines);
    return true;
  }

  void read_unit(std::string_view line) {
    const std::size_t unit = version_.units.size();
    check_size(0, unit + 1, stream_.path(), stream_.line());
    std::size_t bar = line.find('|');
    while (bar != std::string_view::npos &&
           (line.substr(0, bar).ends_with("operator") || line.substr(0, bar).ends_with('|'))) {
      bar = line.find('|', bar + 1);
    }
    version_.units.add(trim(line.substr(0, bar)));
    if (bar == std::string_view::npos) return;
    std::string_view fields = line.substr(bar + 1);
    if (fields.empty()) stream_.fail("expected a fault mark after '|'");
    const std::string_view first = take_until(fields, '|');
    marks_.mark(unit, first);
    // The original dialect describes one injected fault, and its numbers are not ids.
    while (!fields.empty() && all_digits(trim(first))) marks_.mark(unit, take_until(fields, '|'));
  }

  // A plane is made when its first test comes, so that a file that is cut short costs no memory.
  scan::Hits hits_in(Plane& plane, std::size_t place) const {
    if (plane.empty()) plane.resize(version_.units.size() + scan::Hits::spare_words);
    return {plane.data(), std::uint64_t{1} << place % 64};
  }

  // Reads the rows of up to 64 tests, and returns how many.
  template <class HitsOf>
  std::size_t read_rows(std::size_t first, HitsOf hits_of) {
    const std::size_t units = version_.units.size();
    std::array<scan::Hits, 64> rows;  // NOLINT(*-member-init): only what is written is read
    const std::size_t count = std::min(rows.size(), version_.tests.size() - first);
    for (std::size_t row = 0; row < count; ++row) rows[row] = hits_of(first + row);
    for (std::size_t row = 0; row < count; ++row) {
      const scan::Passed passed = scan::add_short_rows(stream_.peek(1).data(), units, {&rows[row], count - row});
      stream_.skip_lines(passed.bytes, passed.lines);
      row += passed.lines;
      if (row == count) break;
      const auto line = stream_.next_line();
      if (!line)
        stream_.fail(fmt::format("#matrix ends after {}, but #tests lists {}", counted(first + row, "row"),
                                 version_.tests.size()));
      if (!scan::add_hit_pairs(*line, units, rows[row])) read_any_row(*line, rows[row]);
    }
    return count;
  }

  void read_any_row(std::string_view line, scan::Hits row) {
    line = trim(line);
    for (auto index = take_token(line); !index.empty(); index = take_token(line)) {
      const std::string_view hits = take_token(line);
      if (!all_digits(index)) stream_.fail("expected the index of a unit, but found " + quote(index));
      if (hits.empty()) stream_.fail("the index " + quote(index) + " has no hit count after it");
      if (!all_digits(hits)) stream_.fail("expected a hit count, but found " + quote(hits));
      const std::size_t unit = parse_number<std::size_t>(index).value_or(SIZE_MAX);
      if (unit >= version_.units.size()) {
        stream_.fail(fmt::format("the index {} is out of range: #uuts lists {}, from 0", quote(index),
                                 counted(version_.units.size(), "unit")));
      }
      if (hits.find_first_not_of('0') != std::string_view::npos) {
        row.add(unit);
      } else {
        version_.note(WarningKind::odd_hit_counts, fmt::format("{}:{}", stream_.path(), stream_.line()));
      }
    }
  }

  TextStream stream_;
  Version version_;
  FaultMarks marks_;
  std::vector<std::uint32_t> ends_;
  std::size_t bulk_from_ = 0;  // a line
  std::size_t pause_ = 0;
  bool with_failures_ = false;
};

bool starts_like_tcm(std::string_view head) {
  for (int lines = 0; lines < 8 && !head.empty(); ++lines) {
    if (is_one_of(trim(take_until(head, '\n')), {"#metadata", "#tests"})) return true;
  }
  return false;
}

std::vector<Input> find(FolderFiles& folder_files) {
  std::vector<Input> inputs;
  for (const File* file : folder_files.take(
           [&](const File& each) { return each.extension() == ".tcm" || starts_like_tcm(folder_files.head(each)); })) {
    // Only a suffix of letters is a format's: in `Codec_1.3` it is part of the name.
    const bool suffixed = file->extension().size() > 1 && is_letter(file->extension()[1]);
    inputs.push_back({&tcm_format, {*file}, {}, suffixed ? file->stem() : file->stem() + file->extension()});
  }
  // A report beside the file has the stack traces. Among several files, it must be named after its own.
  if (inputs.empty() || folder_files.outcomes("").empty()) return inputs;
  for (Input& input : inputs) {
    input.outcomes = folder_files.outcomes(input.stem);
    if (inputs.size() > 1)
      std::erase_if(input.outcomes, [&](const File& file) { return file.stem() != input.files[0].stem(); });
  }
  return inputs;
}

Reading read(const Input& input, const ReadHints& hints) {
  return {TcmReader(input.files[0]).read(hints.with_failures)};
}

std::optional<ScoredPart> read_scored_part(const Input& input, bool with_failures) {
  return TcmReader(input.files[0]).read_scored_part(with_failures);
}

}  // namespace

const Format tcm_format{.find = find, .read = read, .read_scored_part = read_scored_part};

}  // namespace doric
