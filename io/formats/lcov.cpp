// lcov tracefiles: one for each test, or one that names its tests with `TN:`.
#include <fmt/core.h>

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/formats/line_coverage.hpp"
#include "io/text/text_stream.hpp"

namespace doric {
namespace {

class TracefileReader {
 public:
  TracefileReader(const File& file, LineCoverage& coverage, std::string& odd_count)
      : stream_(file), stem_(file.stem()), coverage_(coverage), odd_count_(odd_count) {}

  void read() {
    while (const auto raw = stream_.next_line()) {
      const std::string_view line = trim(*raw);
      if (!line.empty() && !line.starts_with('#')) read_line(line);
    }
    if (source_) stream_.fail("the file ends inside a record: end_of_record is missing");
    if (!started_ && stream_.line() > 0) stream_.fail("there is no TN: or SF: line");
    // An empty file is a failed export, not a test that covers nothing. The join reports its test.
    if (started_ && !test_) coverage_.test(stem_);
  }

 private:
  void read_line(std::string_view line) {
    std::string_view value = line;
    const std::string_view tag = trim(take_until(value, ':'));
    value = trim(value);
    if (is_one_of(tag, {"da"})) {
      read_count(value);
    } else if (is_one_of(tag, {"tn"})) {
      if (value.ends_with(",diff")) value.remove_suffix(5);
      test_ = value.empty() ? std::nullopt : std::optional(coverage_.test(value));
      started_ = true;
    } else if (is_one_of(tag, {"sf", "kf"})) {
      if (source_) stream_.fail("a new record starts, but end_of_record is missing from the one before");
      if (value.empty()) stream_.fail("the record names no source file");
      source_ = coverage_.file(value);
      if (!test_) test_ = coverage_.test(stem_);
      started_ = true;
    } else if (is_one_of(line, {"end_of_record"})) {
      source_.reset();
    } else if (started_ && (tag.size() == line.size() || tag.empty() || !std::ranges::all_of(tag, is_letter))) {
      stream_.fail("expected TAG:value or end_of_record, but found " + quote(line));
    }
    check_size(coverage_.test_count(), coverage_.unit_count(), stream_.path(), stream_.line());
  }

  void read_count(std::string_view value) {
    if (!source_ || !test_) stream_.fail("DA: stands outside a record: SF: is missing");
    std::string_view rest = value;
    const auto line = parse_number<std::uint32_t>(trim(take_until(rest, ',')));
    const std::string_view written = trim(take_until(rest, ','));
    const auto count =
        written.find_first_of("nN") == std::string_view::npos ? parse_number<double>(written) : std::nullopt;
    if (!line || !count) stream_.fail("expected DA:line,count, but found " + quote("DA:" + std::string(value)));
    const std::uint32_t unit = coverage_.unit(*source_, *line);
    if (*count > 0) coverage_.cover(*test_, unit);
    if (*count < 0 && odd_count_.empty()) odd_count_ = fmt::format("{}:{}", stream_.path(), stream_.line());
  }

  TextStream stream_;
  std::string stem_;
  LineCoverage& coverage_;
  std::string& odd_count_;
  std::optional<std::uint32_t> test_;
  std::optional<std::uint32_t> source_;
  bool started_ = false;
};

Version read(const Input& input, FailingDigit /*failing*/) {
  LineCoverage coverage;
  std::string odd_count;
  for (const File& file : input.files) TracefileReader(file, coverage, odd_count).read();
  Version version = coverage.join(read_test_outcomes(input), LineCoverage::Uncovered::left_out);
  if (!odd_count.empty()) version.note(Concern::odd_hit_counts, odd_count);
  return version;
}

bool starts_like_tracefile(std::string_view head) {
  for (int lines = 0; lines < 8 && !head.empty(); ++lines) {
    if (is_one_of(trim(take_until(head, '\n')).substr(0, 3), {"tn:", "sf:", "kf:"})) return true;
  }
  return false;
}

// The tracefiles of a folder are one version, but for each that has a fault list of its own.
std::vector<Input> find(Offer& offer) {
  std::vector<const File*> files =
      offer.take([&](const File& file) { return starts_like_tracefile(offer.head(file)); });
  // A damaged tracefile must not vanish from among its fellows.
  const bool among_others = !files.empty();
  for (const File* file : offer.take([&](const File& each) {
         return is_one_of(each.extension(), {".info", ".lcov"}) &&
                (among_others || offer.is_named(each) || offer.head(each).empty());
       })) {
    files.push_back(file);
  }
  std::ranges::sort(files);
  std::vector<Input> inputs;
  Input folder{&lcov_format, {}};
  for (const File* file : files) {
    if (offer.find(lower(file->stem()) + ".faults") != nullptr) {
      inputs.push_back({&lcov_format, {*file}, find_junit(offer, file->stem()), file->stem()});
    } else {
      folder.files.push_back(*file);
    }
  }
  if (folder.files.empty()) return inputs;
  folder.outcomes = find_junit(offer, folder.files.size() == 1 ? folder.files[0].stem() : "");
  inputs.push_back(std::move(folder));
  return inputs;
}

}  // namespace

const Format lcov_format{find, read};

}  // namespace doric
