#include "io/text/json.hpp"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "io/base/limits.hpp"
#include "io/text/text_stream.hpp"

namespace doric {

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

std::string quote_non_finite_numbers(std::string_view text) {
  constexpr std::array<std::string_view, 3> words{"NaN", "Infinity", "-Infinity"};
  std::string result;
  bool quoted = false;
  while (!text.empty()) {
    quoted = quoted != (text[0] == '"');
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
