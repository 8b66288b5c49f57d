// gcov's annotated source: `count:line:text`, with a file for each source file.
#include <utility>
#include "io/base/strings.hpp"
#include "io/coverage/per_test/test_format.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

// `#####` and `=====` are lines that never ran. A star marks one that ran in part, and -H writes 1.2k.
std::optional<double> hits_of(std::string_view count) {
  if (count == "#####" || count == "=====") return 0;
  while (!count.empty() && contains("*kMGTPE", count.substr(count.size() - 1))) count.remove_suffix(1);
  return !count.empty() && is_digit(count[0]) ? parse_number<double>(count) : std::nullopt;
}

void parse(const File& file, TestFile& out) {
  TextStream stream(file);
  std::uint32_t source = 0;
  bool is_new_source = false;
  std::string path;
  std::string folder;
  std::string function;
  while (const auto text = stream.next_line()) {
    std::string_view rest = *text;
    if (rest.starts_with("function ")) function = rest.substr(9, rest.rfind(" called ") - 9);
    const std::string_view count = trim(take_until(rest, ':'));
    // Branches, calls, blocks and the headings of template instances have no line number.
    const auto line = parse_number<std::uint32_t>(trim(take_until(rest, ':')));
    if (line == 0 && rest.starts_with("Source:")) {
      path = trim(rest.substr(7));
      folder.clear();
      is_new_source = true;
    }
    if (line == 0 && rest.starts_with("Working directory:")) folder = trim(rest.substr(18));
    if (!line || count == "-") continue;
    const auto hits = hits_of(count);
    if (!hits) stream.fail("expected a count, ##### or -, but found " + quote(count));
    if (path.empty()) stream.fail("no Source: line names the file");
    if (std::exchange(is_new_source, false)) source = out.lines().file(path, folder);
    out.add_line(source, *line, *hits);
    if (!function.empty()) out.lines().add_function(source, *line, LineCoverage::open_end, std::exchange(function, ""));
  }
  if (path.empty()) stream.fail("no Source: line names the file");
}

bool starts_like(std::string_view head) {
  return trim(head).starts_with("-:") && contains(head.substr(0, 64), "0:Source:");
}

// It has its source's name, unless someone renamed it after a test.
Holds holds(const File& file) {
  const std::string head = read_head(file);
  std::string_view source = std::string_view(head).substr(std::min(head.find("Source:") + 7, head.size()));
  source = trim(take_until(source, '\n'));
  return contains(file.name, source.substr(source.rfind('/') + 1)) ? Holds::part_of_a_test : Holds::one_test;
}

}  // namespace

extern const TestFormat gcov_text_format{"gcov text", ".gcov", starts_like, parse, holds};

}  // namespace doric
