// GZoltar 1.6 and 1.7: a `matrix`, and beside it `spectra` and `tests`.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/base/words.hpp"
#include "io/coverage/format.hpp"
#include "io/coverage/gzoltar_lists.hpp"
#include "io/coverage/scan.hpp"
#include "io/files/text_stream.hpp"
#include "io/names/location.hpp"

namespace doric {
namespace {

constexpr std::string_view separators = " \t\r,;\"";

// What is left of the name without its role, as `_methods` of `matrix_methods.txt`; nothing for another role.
std::optional<std::string> variant_of(const File& file, std::string_view role) {
  std::string name = file.plain_name();
  if (!contains(name, role)) return std::nullopt;
  if (is_one_of(file.extension(), {".txt", ".csv", ".tsv"})) name.resize(name.size() - 4);
  const std::size_t at = name.find(role);
  if (at == std::string::npos || name.ends_with(".ranking") || (at > 0 && is_letter(name[at - 1])) ||
      is_letter(name[at + role.size()]))
    return std::nullopt;
  return name.erase(at, role.size());
}

const File* find_role(std::span<const File> files, std::string_view role, std::string_view variant) {
  const auto found = std::ranges::find_if(files, [&](const File& file) { return variant_of(file, role) == variant; });
  return found == files.end() ? nullptr : &*found;
}

const File* find_role(std::span<const File> files, std::string_view role) {
  const auto found = std::ranges::find_if(files, [&](const File& file) { return variant_of(file, role).has_value(); });
  return found == files.end() ? nullptr : &*found;
}

struct RowShape {
  std::size_t tokens = 0;
  std::size_t digits = 0;
  bool has_outcome = false;
};

RowShape measure_row(std::string_view row) {
  RowShape shape;
  for (auto token = take_token(row, separators); !token.empty(); token = take_token(row, separators)) {
    ++shape.tokens;
    shape.digits += outcome_digit(token) ? 1 : 0;
    shape.has_outcome = outcome_word(token).has_value();
  }
  return shape;
}

class MatrixReader {
 public:
  MatrixReader(const File& file, const File* spectra, Version& version, const ReadHints& hints)
      : stream_(file),
        spectra_(spectra),
        version_(version),
        hints_(hints),
        outcomes_(hints.failing, "if the last column holds the outcomes, ",
                  "; if they are in another file, give that with --outcomes") {}

  void read() {
    if (spectra_ != nullptr) start(version_.units.size());
    while (true) {
      if (started_ && read_clean_row()) continue;
      const auto line = stream_.next_line();
      if (!line) break;
      read_any_row(*line);
    }
    version_.failing_digit = outcomes_.digit_used();
    if (version_.covered.rows() == 0)
      throw InputError(stream_.path(), std::max<std::size_t>(stream_.line(), 1), "the matrix has no rows");
    if (!started_) stream_.fail("no row of the matrix has a cell");
    if (spectra_ == nullptr) version_.units = Names::numbered("u", width_);
  }

 private:
  void start(std::size_t width) {
    width_ = width;
    started_ = true;
    // Rows take at least this many bytes, so the size of the file bounds their number.
    const std::size_t rows = stream_.stored_size() / (2 * width + 2);
    check_size(0, width, stream_.path(), std::max<std::size_t>(stream_.line(), 1));
    check_size(version_.covered.rows(), width, stream_.path(), stream_.line());
    version_.covered = BitMatrix(version_.covered.rows(), width);
    version_.covered.reserve_rows(std::min({rows + 1, limits::tests, (std::size_t{1} << 31) / (width + 1)}));
    row_.resize(words_for(width));
  }

  void add_row() {
    check_size(version_.covered.rows() + 1, width_, stream_.path(), stream_.line());
    std::ranges::copy(row_, version_.covered.add_row().begin());
  }

  bool read_clean_row() {
    const std::size_t sign = 2 * width_;
    const std::string_view ahead = stream_.peek(sign + 3);
    if (ahead.size() < sign + 2 || (ahead[sign] != '+' && ahead[sign] != '-') || bare_ || outcomes_.digit_used())
      return false;
    const std::size_t end = sign + (ahead[sign + 1] == '\r' ? 2 : 1);
    const char separator = ahead[1] == ',' || ahead[1] == '\t' || ahead[1] == ';' ? ahead[1] : ' ';
    if (end >= ahead.size() || ahead[end] != '\n' || !scan::pack_cells(ahead.data(), width_, separator, row_.data()))
      return false;
    version_.failed.push_back(ahead[sign] == '-' ? 1 : 0);
    stream_.skip_lines(end + 1);
    add_row();
    return true;
  }

  void read_any_row(std::string_view line) {
    const RowShape shape = measure_row(line);
    if (shape.tokens == 0) return;
    const bool first = version_.covered.rows() == 0;
    if (first && !shape.has_outcome && 2 * shape.digits < shape.tokens && stream_.line() <= 5) {
      version_.note(WarningKind::skipped_title, fmt::format("{}:{}", stream_.path(), stream_.line()));
      return;
    }
    if (shape.tokens == 1 && shape.has_outcome && !bare_ && (!started_ || width_ > 0)) return add_idle_row(line);
    if (first) bare_ = !shape.has_outcome && has_outcomes_apart(shape);
    if (!started_) start(shape.tokens - (bare_ ? 0 : 1));
    if (first && shape.tokens == width_ && shape.has_outcome && has_unknown_header()) {
      version_.note(WarningKind::skipped_title, spectra_->path() + ":1");
      version_.units.drop_first(1);
      version_.faults = version_.faults.renumbered([](std::uint32_t unit) { return unit - 1; });
      start(width_ - 1);
    }
    if (shape.tokens != width_ + (bare_ ? 0 : 1)) fail_width(shape);

    std::ranges::fill(row_, 0);
    for (std::size_t unit = 0; unit < width_; ++unit) {
      const std::string_view token = take_token(line, separators);
      const auto digit = outcome_digit(token);
      if (!digit) stream_.fail(fmt::format("expected 0 or 1 in column {}, but found {}", unit + 1, quote(token)));
      row_[unit / 64] |= static_cast<std::uint64_t>(*digit) << (unit % 64);
    }
    if (!bare_) add_outcome(take_token(line, separators));
    add_row();
  }

  void add_outcome(std::string_view text) {
    if (!outcome_word(text) && !outcome_digit(text))
      stream_.fail("expected an outcome (pass, fail, + or -), but found " + quote(text));
    if (outcome_digit(text) && !version_.failed.empty() && !outcomes_.digit_used())
      stream_.fail("the outcome " + quote(text) + " is not written like those before it");
    version_.failed.push_back(outcomes_.read(text, stream_) == Verdict::failed ? 1 : 0);
  }

  // A test that wrote no coverage.
  void add_idle_row(std::string_view line) {
    version_.note(WarningKind::row_without_cells, fmt::format("{}:{}", stream_.path(), stream_.line()));
    add_outcome(take_token(line, separators));
    std::ranges::fill(row_, 0);
    add_row();
  }

  // The spectra tell whether the last digit is a unit's. Without them, outcomes in another file do.
  bool has_outcomes_apart(const RowShape& shape) const {
    if (spectra_ != nullptr) return shape.tokens == width_ && (!hints_.failing || hints_.outcomes() != nullptr);
    return hints_.outcomes_given || (hints_.outcomes() != nullptr && !hints_.outcomes()->others_pass);
  }

  // A first name that is not a place in the source, where the second is.
  bool has_unknown_header() const {
    const Names& units = version_.units;
    const bool marked = !version_.faults.units.empty() && version_.faults.units[0] == 0;
    return spectra_ != nullptr && units.size() > 1 && !marked && trailing_line(units[0]) == 0 &&
           trailing_line(units[1]) != 0;
  }

  [[noreturn]] void fail_width(const RowShape& shape) const {
    const bool digits = outcomes_.digit_used().has_value();
    const std::size_t cells = shape.tokens - (shape.has_outcome || digits ? 1 : 0);
    stream_.fail(fmt::format("the row has {}{}, but {} {}", counted(cells, "cell"),
                             shape.has_outcome || digits || bare_ ? "" : " and no + or -",
                             spectra_ != nullptr ? spectra_->name + " names" : "the first row has",
                             counted(width_, "unit")));
  }

  TextStream stream_;
  const File* spectra_;
  Version& version_;
  const ReadHints& hints_;
  OutcomeColumn outcomes_;
  bool bare_ = false;  // rows have no outcome
  bool started_ = false;
  std::size_t width_ = 0;
  std::vector<std::uint64_t> row_;
};

Reading read(const Input& input, const ReadHints& hints) {
  const File* matrix = find_role(input.files, "matrix");
  const File* spectra = find_role(input.files, "spectra");
  if (matrix == nullptr) throw InputError(input.files[0].path(), 0, "there is no matrix file beside it");
  Version version;
  if (spectra != nullptr) read_spectra(*spectra, version);
  MatrixReader(*matrix, spectra, version, hints).read();
  version.read_summary.format = "GZoltar";
  version.read_summary.outcomes_from = matrix->name;
  version.read_summary.faults_from = "the marks in " + (spectra != nullptr ? spectra->name : "");
  if (const File* tests = find_role(input.files, "tests")) read_tests(*tests, *matrix, version, hints.with_failures);
  return {std::move(version)};
}

// A plain table may be called `matrix` too. Its names give it away.
bool has_names(std::string_view head) {
  std::size_t named = 0;
  std::size_t rows = 0;
  for (const std::string_view line : split(head, '\n')) {
    std::string_view rest = line;
    const std::string_view first = take_token(rest, separators);
    if (first.empty() || outcome_word(first)) continue;
    const bool header = rows++ == 0 && line.find_first_of(",;\t") != std::string_view::npos;
    if (header && !outcome_digit(first)) return true;
    named += outcome_digit(first) ? 0 : 1;
  }
  return 2 * named > rows && rows > 1;
}

std::optional<Input> find_variant(FolderFiles& folder_files, const std::string& variant) {
  const File* matrix = find_role(folder_files.files(), "matrix", variant);
  const File* spectra = find_role(folder_files.files(), "spectra", variant);
  const File* tests = find_role(folder_files.files(), "tests", variant);
  if (tests == nullptr && !variant.empty()) tests = find_role(folder_files.files(), "tests", "");
  if (!variant.empty() && (matrix == nullptr || spectra == nullptr)) return std::nullopt;
  if (matrix == nullptr && tests == nullptr && !contains(folder_files.head(*spectra), "#")) return std::nullopt;
  if (spectra == nullptr && contains(folder_files.head(*matrix), "#tests")) return std::nullopt;
  if (folder_files.take([&](const File& file) { return &file == matrix || &file == spectra || &file == tests; })
          .empty())
    return std::nullopt;

  Input input{&gzoltar_format, {}};
  if (matrix != nullptr) input.outcomes = folder_files.outcomes_of_matrix(*matrix, "matrix" + variant);
  if (spectra == nullptr && has_names(folder_files.head(*matrix)))
    return Input{&table_format, {*matrix}, input.outcomes};
  // JUnit XML can serve only by the names of tests.
  if (tests == nullptr) std::erase_if(input.outcomes, [](const File& file) { return file.extension() == ".xml"; });
  input.files.reserve(tests == nullptr ? 2 : 3);
  for (const File* file : {matrix, spectra, tests}) {
    if (file != nullptr) input.files.push_back(*file);
  }
  return input;
}

std::vector<Input> find(FolderFiles& folder_files) {
  std::set<std::string> variants;
  for (const File& file : folder_files.files()) {
    for (const char* role : {"matrix", "spectra"}) {
      if (const auto variant = variant_of(file, role)) variants.insert(*variant);
    }
  }
  std::vector<Input> inputs;
  for (const std::string& variant : variants) {
    auto input = find_variant(folder_files, variant);
    if (!input) continue;
    // Of several, each has the name of its variant.
    std::string_view rest = variant;
    if (!variant.empty() && variants.size() > 1)
      input->stem = rest.substr(std::min(rest.find_first_not_of("_-."), rest.size() - 1),
                                rest.size() - (contains("_-.", rest.substr(rest.size() - 1)) ? 1 : 0));
    input->is_variant = !input->stem.empty();
    inputs.push_back(std::move(*input));
  }
  // The folder's other files are GZoltar's rankings and logs.
  if (!inputs.empty())
    folder_files.take([&](const File& file) {
      return !folder_files.is_named(file) && file.extension() != ".tcm" && folder_files.faults_of(file) == nullptr;
    });
  return inputs;
}

}  // namespace

const Format gzoltar_format{find, read};

}  // namespace doric
