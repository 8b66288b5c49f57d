// GZoltar 1.6 and 1.7: a `matrix`, and beside it `spectra` and `tests`.
#include <fmt/core.h>

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/faults/location.hpp"
#include "io/formats/gzoltar_lists.hpp"
#include "io/formats/outcome.hpp"
#include "io/limits.hpp"
#include "io/text/scan.hpp"
#include "io/text/text_stream.hpp"

namespace doric {
namespace {

constexpr std::string_view separators = " \t\r,;\"";

bool has_role(const File& file, std::string_view role) {
  const std::string name = file.plain_name();
  return name.starts_with(role) && is_one_of(name.substr(role.size()), {"", ".txt", ".csv", ".tsv"});
}

const File* find_role(std::span<const File> files, std::string_view role) {
  const auto found = std::ranges::find_if(files, [&](const File& file) { return has_role(file, role); });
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
  MatrixReader(const File& file, const File* spectra, Version& version, FailingDigit failing)
      : stream_(file), spectra_(spectra), version_(version), outcomes_(version, failing) {}

  void read() {
    if (spectra_ != nullptr) start(version_.units.size());
    while (true) {
      if (started_ && read_clean_row()) continue;
      const auto line = stream_.next_line();
      if (!line) break;
      read_any_row(*line);
    }
    if (version_.failed.empty())
      throw InputError(stream_.path(), std::max<std::size_t>(stream_.line(), 1), "the matrix has no rows");
    if (spectra_ == nullptr) version_.units = Names::numbered("u", width_);
  }

 private:
  void start(std::size_t width) {
    width_ = width;
    started_ = true;
    // Rows take at least this many bytes, so the size of the file bounds their number.
    const std::size_t rows = stream_.stored_size() / (2 * width + 2);
    check_size(0, width, stream_.path(), std::max<std::size_t>(stream_.line(), 1));
    version_.covered = BitMatrix(0, width);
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
    if (ahead.size() < sign + 2 || (ahead[sign] != '+' && ahead[sign] != '-') || version_.failing_digit) return false;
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
    if (version_.failed.empty() && !shape.has_outcome && 2 * shape.digits < shape.tokens && stream_.line() <= 5) {
      version_.note(Concern::skipped_title, fmt::format("{}:{}", stream_.path(), stream_.line()));
      return;
    }
    if (!started_) start(shape.tokens - 1);
    if (version_.failed.empty() && shape.tokens == width_ && shape.has_outcome && has_unknown_header()) {
      version_.note(Concern::skipped_title, spectra_->path() + ":1");
      version_.units.drop_first(1);
      for (std::uint32_t& unit : version_.faults.units) --unit;
      start(width_ - 1);
    }
    if (shape.tokens != width_ + 1) fail_width(shape);

    std::ranges::fill(row_, 0);
    for (std::size_t unit = 0; unit < width_; ++unit) {
      const std::string_view token = take_token(line, separators);
      const auto digit = outcome_digit(token);
      if (!digit) stream_.fail(fmt::format("expected 0 or 1 in column {}, but found {}", unit + 1, quote(token)));
      row_[unit / 64] |= static_cast<std::uint64_t>(*digit) << (unit % 64);
    }
    if (const auto cause = outcomes_.add(take_token(line, separators))) stream_.fail(*cause);
    add_row();
  }

  // A first name that is not a place in the source, where the second is.
  bool has_unknown_header() const {
    const Names& units = version_.units;
    const bool marked = !version_.faults.units.empty() && version_.faults.units[0] == 0;
    return spectra_ != nullptr && units.size() > 1 && !marked && trailing_line(units[0]) == 0 &&
           trailing_line(units[1]) != 0;
  }

  [[noreturn]] void fail_width(const RowShape& shape) const {
    const bool digits = version_.failing_digit.has_value();
    const std::size_t cells = shape.tokens - (shape.has_outcome || digits ? 1 : 0);
    stream_.fail(fmt::format(
        "the row has {}{}, but {} {}", counted(cells, "cell"), shape.has_outcome || digits ? "" : " and no + or -",
        spectra_ != nullptr ? spectra_->name + " names" : "the first row has", counted(width_, "unit")));
  }

  TextStream stream_;
  const File* spectra_;
  Version& version_;
  OutcomeColumn outcomes_;
  bool started_ = false;
  std::size_t width_ = 0;
  std::vector<std::uint64_t> row_;
};

Version read(const Input& input, FailingDigit failing) {
  const File* matrix = find_role(input.files, "matrix");
  const File* spectra = find_role(input.files, "spectra");
  if (matrix == nullptr) throw InputError(input.files[0].path(), 0, "there is no matrix file beside it");
  Version version;
  if (spectra != nullptr) read_spectra(*spectra, version);
  MatrixReader(*matrix, spectra, version, failing).read();
  if (const File* tests = find_role(input.files, "tests")) read_tests(*tests, *matrix, version);
  return version;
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

std::vector<Input> find(Offer& offer) {
  const File* matrix = find_role(offer.files(), "matrix");
  const File* spectra = find_role(offer.files(), "spectra");
  const File* tests = find_role(offer.files(), "tests");
  if (matrix == nullptr && spectra == nullptr) return {};
  if (matrix == nullptr && tests == nullptr && !contains(offer.head(*spectra), "#")) return {};
  if (spectra == nullptr && contains(offer.head(*matrix), "#tests")) return {};
  if (offer.take([&](const File& file) { return &file == matrix || &file == spectra || &file == tests; }).empty())
    return {};
  // The folder is this version's. Its other files are GZoltar's rankings and logs.
  offer.take([&](const File& file) { return !offer.is_named(file) && file.extension() != ".tcm"; });

  if (spectra == nullptr && has_names(offer.head(*matrix))) return {{&table_format, {*matrix}}};
  Input input{&gzoltar_format, {}};
  input.files.reserve(tests == nullptr ? 2 : 3);
  for (const File* file : {matrix, spectra, tests}) {
    if (file != nullptr) input.files.push_back(*file);
  }
  return {input};
}

}  // namespace

const Format gzoltar_format{find, read};

}  // namespace doric
