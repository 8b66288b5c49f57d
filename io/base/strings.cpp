#include "io/base/strings.hpp"

#include <algorithm>
#include <numeric>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"

namespace doric {
namespace {

// Insertions, deletions, changes and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> previous(b.size() + 1);
  std::vector<std::size_t> current(b.size() + 1);
  std::iota(previous.begin(), previous.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    current[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      current[j] = std::min({previous[j] + 1, current[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        current[j] = std::min(current[j], older[j - 2] + 1);
    }
    older.swap(previous);
    previous.swap(current);
  }
  return previous.back();
}

}  // namespace

std::string_view unquote(std::string_view text) {
  text = trim(text);
  return text.size() >= 2 && text.front() == '"' && text.back() == '"' ? text.substr(1, text.size() - 2) : text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = lower(c);
  return result;
}

bool all_digits(std::string_view text) { return !text.empty() && std::ranges::all_of(text, is_digit); }

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) {
    return std::ranges::equal(text, word, [](char a, char b) { return lower(a) == b; });
  });
}

std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view head = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(head.size() + 1, text.size()));
  return head;
}

std::string_view take_token(std::string_view& text, std::string_view separators) {
  const auto is_separator = [&](char c) {
    return std::ranges::any_of(separators, [c](char separator) { return c == separator; });
  };
  const auto* begin = std::ranges::find_if_not(text, is_separator);
  const auto* end = std::find_if(begin, text.end(), is_separator);
  text = {end, text.end()};
  return {begin, end};
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (!text.empty()) parts.push_back(take_until(text, separator));
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (std::size_t index = 0; index < parts.size(); ++index) (text += index == 0 ? "" : separator) += parts[index];
  return text;
}

std::string quote(std::string_view text) {
  constexpr std::size_t longest = 160;
  std::size_t cut = std::min(text.size(), longest);
  while (cut > 0 && cut < text.size() && is_continuation(text[cut])) --cut;
  return "'" + printable(text.substr(0, cut)) + (cut < text.size() ? "...'" : "'");
}

std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

std::vector<std::string> nearest(std::string_view text, const std::vector<std::string_view>& choices,
                                 std::size_t most) {
  const std::string wanted = lower(text.substr(0, 300));
  const std::size_t allowed = 1 + wanted.size() / 4;
  std::vector<std::pair<std::size_t, std::size_t>> near;
  for (std::size_t index = 0; index < choices.size(); ++index) {
    const std::string choice = lower(choices[index]);
    // People leave off the package or folder of a long name, so its end is compared too.
    const std::string_view end =
        std::string_view(choice).substr(choice.size() - std::min(choice.size(), wanted.size()));
    std::size_t distance = wanted.size() > 5 ? edit_distance(wanted, end) + 1 : allowed + 1;
    if (choice.size() <= wanted.size() + allowed) distance = std::min(distance, edit_distance(wanted, choice));
    if (wanted.size() > 2 && contains(choice, wanted)) distance = std::min(distance, allowed);
    if (distance <= allowed) near.emplace_back(distance, index);
  }
  std::ranges::sort(near);
  std::vector<std::string> found;
  for (const auto& [distance, index] : near) {
    if (found.size() < most && std::ranges::find(found, choices[index]) == found.end())
      found.emplace_back(choices[index]);
  }
  return found;
}

std::string suggestion(std::string_view text, const std::vector<std::string_view>& choices) {
  const std::vector<std::string> near = nearest(text, choices, 1);
  return near.empty() ? "" : "; did you mean " + quote(near[0]) + "?";
}

std::size_t choose(std::string_view what, std::string_view text, std::span<const std::string_view> choices) {
  const auto found = std::ranges::find(choices, lower(text));
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  std::vector<std::string> named(choices.begin(), choices.end());
  std::erase(named, "");
  throw Error(std::string(what) + " takes one of " + join(named, ", ") + ", not " + quote(text) +
              suggestion(text, {named.begin(), named.end()}));
}

}  // namespace doric
