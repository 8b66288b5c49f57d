// Go's cover profiles. A row is `path:first.column,last.column statements count`.
#include "io/coverage/per_test/go_profile.hpp"

#include "io/base/strings.hpp"
#include "io/coverage/per_test/test_format.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

constexpr std::uint32_t most_lines_in_block = 100'000;

std::optional<std::uint32_t> line_of(std::string_view position) {
  return parse_number<std::uint32_t>(take_until(position, '.'));
}

void parse(const File& file, TestFile& out) {
  // A line ran if any of its blocks did.
  for_each_go_block(file, [&](const GoBlock& block) {
    const std::uint32_t source = out.lines().file(block.path);
    for (std::uint64_t line = block.first_line; line <= block.last_line; ++line)
      out.add_line(source, static_cast<std::uint32_t>(line), static_cast<double>(block.count));
  });
}

bool starts_like(std::string_view head) {
  head = trim(head);
  return is_one_of(trim(take_until(head, '\n')), {"mode: set", "mode: count", "mode: atomic"});
}

}  // namespace

void for_each_go_block(const File& file, const std::function<void(const GoBlock&)>& visit) {
  TextStream stream(file);
  while (const auto raw = stream.next_line()) {
    const std::string_view row = trim(*raw);
    if (row.empty() || is_one_of(row.substr(0, 5), {"mode:"})) continue;
    const std::size_t colon = row.rfind(':');
    std::string_view rest = row.substr(colon + 1);
    const auto first = line_of(take_token(rest, ","));
    const auto last = line_of(take_token(rest, ", \t"));
    const auto statements = parse_number<std::uint64_t>(take_token(rest));
    const auto count = parse_number<std::uint64_t>(trim(rest));
    if (colon == std::string_view::npos || !first || !last || *last < *first || !statements || !count)
      stream.fail("expected path:line.column,line.column statements count, but found " + quote(row));
    if (*last - *first > most_lines_in_block) stream.fail("the block is past the limit of 100,000 lines");
    if (*statements > 0) visit({row.substr(0, colon), *first, *last, *count});
  }
}

extern const TestFormat go_profile_format{"Go cover profile", ".out .cov .coverprofile", starts_like, parse};

}  // namespace doric
