#include "io/table/headings.hpp"

#include <algorithm>
#include <map>

#include "io/base/strings.hpp"
#include "io/base/words.hpp"

namespace doric {
namespace embedded {
std::string_view headings_tsv();
}  // namespace embedded

namespace {

struct Headings {
  std::vector<std::string_view> whole;
  std::vector<std::string_view> words;
};

const Headings& headings_of(std::string_view row) {
  static const auto rows = [] {
    std::map<std::string_view, Headings> all;
    for (std::string_view line : split(embedded::headings_tsv(), '\n')) {
      Headings& headings = all[take_until(line, '\t')];
      headings.whole = split(take_until(line, '\t'), ' ');
      std::ranges::replace(headings.whole, std::string_view("-"), std::string_view());
      if (!line.empty()) headings.words = split(line, ' ');
    }
    return all;
  }();
  return rows.at(row);
}

}  // namespace

std::vector<std::string> heading_words(std::string_view heading) {
  std::vector<std::string> words;
  char previous = ' ';
  for (const char c : heading) {
    const bool starts_word =
        (!is_letter(previous) && !is_digit(previous)) || (c != lower(c) && previous == lower(previous));
    if (is_letter(c) || is_digit(c)) (starts_word ? words.emplace_back() : words.back()) += lower(c);
    previous = c;
  }
  return words;
}

std::optional<std::size_t> heading_fit(std::string_view heading, Role role) {
  if (role == Role::outcome && failing_digit_under(heading)) return by_word - 1;
  const Headings& headings = headings_of(name_of(role));
  const auto whole = std::ranges::find(headings.whole, heading_key(heading));
  if (whole != headings.whole.end()) return whole - headings.whole.begin();
  // The last word says what a thing is, as in `buggy_line` and `line_count`. Numbers are also called `rank_by_x`.
  const std::vector<std::string> words = heading_words(heading);
  const std::size_t tried =
      role == Role::score || role == Role::rank ? words.size() : std::min<std::size_t>(words.size(), 1);
  const auto last = words.end() - static_cast<std::ptrdiff_t>(tried);
  if (std::find_first_of(last, words.end(), headings.words.begin(), headings.words.end()) == words.end())
    return std::nullopt;
  return by_word;
}

bool is_heading_of(std::string_view row, std::string_view heading) {
  return std::ranges::count(headings_of(row).whole, heading_key(heading)) > 0;
}

bool heads_outcomes(std::string_view heading) {
  return failing_digit_under(heading) || is_heading_of("outcome", heading);
}

}  // namespace doric
