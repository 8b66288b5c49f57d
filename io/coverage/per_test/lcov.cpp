// lcov tracefiles: one for each test, or one that names its tests with `TN:`.
#include <fmt/format.h>

#include <algorithm>

#include "io/base/demangle.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/coverage/per_test/test_format.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

// gcovr writes its own name where no test's was given.
std::string_view test_name(std::string_view value) {
  if (value.ends_with(",diff")) value.remove_suffix(5);
  return value == "GCOVR_report" ? "" : value;
}

class TracefileReader {
 public:
  TracefileReader(const File& file, TestFile& out) : stream_(file), out_(out) {}

  void read() {
    while (const auto raw = stream_.next_line()) {
      const std::string_view line = trim(*raw);
      if (!line.empty() && !line.starts_with('#')) read_line(line);
    }
    if (source_) stream_.fail("the file ends inside a record: end_of_record is missing");
    if (!started_) stream_.fail("there is no TN: or SF: line");
  }

 private:
  void read_line(std::string_view line) {
    std::string_view value = line;
    const std::string_view tag = trim(take_until(value, ':'));
    value = trim(value);
    if (is_one_of(tag, {"da"})) {
      read_count(value);
    } else if (is_one_of(tag, {"tn"})) {
      out_.name_test(test_name(value));
      started_ = true;
    } else if (is_one_of(tag, {"sf", "kf"})) {
      if (source_) stream_.fail("a new record starts, but end_of_record is missing from the one before");
      if (value.empty()) stream_.fail("the record names no source file");
      source_ = out_.lines().file(value);
      started_ = true;
    } else if (source_ && is_one_of(tag, {"fn", "fnl", "fna"})) {
      read_function(lower(tag), value);
    } else if (is_one_of(line, {"end_of_record"})) {
      source_.reset();
    } else if (started_ && (tag.size() == line.size() || tag.empty() || !std::ranges::all_of(tag, is_letter))) {
      stream_.fail("expected TAG:value or end_of_record, but found " + quote(line));
    }
  }

  void read_count(std::string_view value) {
    if (!source_) stream_.fail("DA: stands outside a record: SF: is missing");
    std::string_view rest = value;
    const auto line = parse_number<std::uint32_t>(trim(take_until(rest, ',')));
    const std::string_view written = trim(take_until(rest, ','));
    const auto count =
        written.find_first_of("nN") == std::string_view::npos ? parse_number<double>(written) : std::nullopt;
    if (!line || !count) stream_.fail("expected DA:line,count, but found " + quote("DA:" + std::string(value)));
    out_.add_line(*source_, *line, *count);
    if (*count < 0) out_.note(WarningKind::odd_hit_counts, fmt::format("{}:{}", stream_.path(), stream_.line()));
  }

  // `FN:first[,last],name`; or `FNL:index,first[,last]` and then `FNA:index,count,name`.
  void read_function(const std::string& tag, std::string_view rest) {
    if (tag != "fn") take_until(rest, ',');
    const auto number = parse_number<std::uint32_t>(take_until(rest, ','));
    if (tag != "fna") {
      const auto last = parse_number<std::uint32_t>(rest.substr(0, rest.find(',')));
      if (last) take_until(rest, ',');
      function_ = {number.value_or(0), last.value_or(LineCoverage::open_end)};
    }
    if (tag != "fnl" && function_.first != 0)
      out_.lines().add_function(*source_, function_.first, function_.second, rust_path(rest));
  }

  TextStream stream_;
  TestFile& out_;
  std::optional<std::uint32_t> source_;
  std::pair<std::uint32_t, std::uint32_t> function_;
  bool started_ = false;
};

// Any text may have a line that starts like a tag, so it takes two different tags, one straight after the other.
bool starts_like(std::string_view head) {
  std::string opened;
  for (int lines = 0; lines < 10 && !head.empty(); ++lines) {
    const std::string_view line = trim(take_until(head, '\n'));
    const std::string tag = lower(line.substr(0, line.find(':')));
    if (line.empty() || line.starts_with('#')) continue;
    const bool opens = is_one_of(line.substr(0, 3), {"tn:", "sf:", "kf:"});
    const bool follows = is_one_of(tag, {"da", "fn", "fnl", "fnf", "lf", "ver", "brda", "end_of_record"});
    if (!opened.empty() && tag != opened && (opens || follows)) return true;
    opened = opens ? tag : "";
  }
  return false;
}

Holds holds(const File& file) {
  TextStream stream(file);
  std::string first;
  while (const auto line = stream.next_line()) {
    if (!is_one_of(line->substr(0, 3), {"tn:"})) continue;
    const std::string_view name = test_name(trim(line->substr(3)));
    if (first.empty()) first = name;
    if (!name.empty() && name != first) return Holds::several_tests;
  }
  return Holds::one_test;
}

}  // namespace

extern const TestFormat lcov_format{"lcov", ".info .lcov", starts_like,
                                    [](const File& file, TestFile& out) { TracefileReader(file, out).read(); }, holds};

}  // namespace doric
