#include "io/files/json.hpp"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"

namespace doric {

namespace {

// Returns whether the text starts with an escape \udXYZ in which X is one of these digits.
bool starts_with_surrogate(std::string_view text, std::string_view digits) {
  return text.size() >= 6 && text.starts_with("\\u") && lower(text[2]) == 'd' &&
         contains(digits, lower(text.substr(3, 1)));
}

}  // namespace

void check_json_depth(std::string_view text, std::string_view path) {
  std::size_t depth = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') quoted = !quoted;
    if (quoted) {
      at += c == '\\' ? 1 : 0;
    } else if ((c == ']' || c == '}') && depth > 0) {
      --depth;
    } else if ((c == '[' || c == '{') && ++depth > limits::nesting) {
      throw InputError(path, line_at(text, at), "values nest past the limit of " + std::to_string(limits::nesting));
    }
  }
}

std::string mend_python_json(std::string_view text) {
  constexpr std::array<std::string_view, 3> words{"NaN", "Infinity", "-Infinity"};
  std::string result;
  bool quoted = false;
  while (!text.empty()) {
    quoted = quoted != (text[0] == '"');
    if (quoted && starts_with_surrogate(text, "89abcdef")) {
      const bool is_pair = starts_with_surrogate(text, "89ab") && starts_with_surrogate(text.substr(6), "cdef");
      result.append(is_pair ? "" : "\\").append(text.substr(0, is_pair ? 12 : 6));
      text.remove_prefix(is_pair ? 12 : 6);
      continue;
    }
    const auto* word = quoted
                           ? words.end()
                           : std::ranges::find_if(words, [&](std::string_view each) { return text.starts_with(each); });
    const std::string_view part = word != words.end() ? *word : text.substr(0, quoted && text[0] == '\\' ? 2 : 1);
    const std::string_view quote = word != words.end() ? "\"" : "";
    result.append(quote).append(part).append(quote);
    text.remove_prefix(part.size());
  }
  return result;
}

InputError json_syntax_error(std::string_view text, std::string_view path) {
  using Json = nlohmann::json;
  try {
    const Json nothing = Json::parse(text, [](int, Json::parse_event_t, Json&) { return false; });
  } catch (const Json::parse_error& error) {
    const std::size_t offset = std::min(error.byte, text.size());
    const bool cut = error.byte > text.size();
    return {path, line_at(text, offset - std::min<std::size_t>(offset, 1)),
            cut ? "broken JSON: the text is cut short" : "broken JSON: unexpected character"};
  } catch (const Json::out_of_range&) {
    return {path, 1, "broken JSON: a number is out of range"};
  }
  return {path, 1, "broken JSON: a number or character is out of range"};
}

}  // namespace doric
