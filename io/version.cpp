#include "io/version.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/limits.hpp"

namespace doric {

Names Names::numbered(std::string_view prefix, std::size_t count) {
  Names names;
  for (std::size_t index = 1; index <= count; ++index) names.add(std::string(prefix) + std::to_string(index));
  return names;
}

const char* Names::append(std::string_view text) {
  const std::size_t begin = text_.size();
  if (begin + text.size() > 2 * limits::whole_file_bytes)
    throw Error("the names of one version are past the limit of 2 GiB");
  grow(text_, begin + text.size(), begin);
  std::ranges::copy(text, text_.data() + begin);
  return text_.data() + begin;
}

void Names::add(std::string_view name) {
  std::string converted;
  if (!is_utf8(name)) name = converted = to_utf8(name);
  add_slice({append(name), name.size()});
}

void Names::add_lines(std::string_view lines, std::span<const std::uint32_t> ends) {
  const char* copy = append(lines);
  std::uint32_t begin = 0;
  for (const std::uint32_t end : ends) {
    add_slice({copy + begin, end - begin});
    begin = end + 1;
  }
}

bool Names::operator==(const Names& other) const {
  if (size() != other.size()) return false;
  for (std::size_t index = 0; index < size(); ++index) {
    if ((*this)[index] != other[index]) return false;
  }
  return true;
}

std::string Version::test_name(std::size_t test) const {
  return tests.size() == 0 ? "t" + std::to_string(test + 1) : std::string(tests[test]);
}

void Version::note(Concern concern, std::string example) {
  if (std::ranges::find(notes, concern, &Note::concern) == notes.end()) notes.push_back({concern, std::move(example)});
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
