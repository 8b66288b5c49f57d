#include "io/files/markup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

using Replacements = std::initializer_list<std::pair<char, std::string_view>>;

std::string replace(std::string_view text, Replacements replacements, std::string_view after_backslash = "") {
  std::string result;
  for (const char c : text) {
    const auto* found = std::ranges::find(replacements, c, &Replacements::value_type::first);
    if (after_backslash.find(c) != std::string_view::npos) result += '\\';
    result += found == replacements.end() ? std::string_view(&c, 1) : found->second;
  }
  return result;
}

}  // namespace

std::string escape_xml(std::string_view text) {
  std::string shown = printable(text);
  // XML forbids these two characters as it does control characters.
  for (const auto& [raw, escaped] : {std::pair("\xEF\xBF\xBE", "\\ufffe"), {"\xEF\xBF\xBF", "\\uffff"}}) {
    for (std::size_t at = shown.find(raw); at != std::string::npos; at = shown.find(raw, at))
      shown.replace(at, 3, escaped);
  }
  return replace(shown, {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}});
}

std::string escape_markdown(std::string_view text) {
  return replace(printable(text), {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}}, "\\`*_[]|#~$!@");
}

std::string escape_latex(std::string_view text) {
  return replace(printable(text),
                 {{'\\', "\\textbackslash{}"},
                  {'~', "\\textasciitilde{}"},
                  {'^', "\\textasciicircum{}"},
                  {'<', "\\textless{}"},
                  {'>', "\\textgreater{}"},
                  {'|', "\\textbar{}"},
                  {'[', "{[}"},
                  {']', "{]}"}},
                 "&%$#_{}");
}

std::string json_string(std::string_view text) {
  return '"' + escape_controls(replace(to_utf8(text), {}, "\"\\"), true) + '"';
}

std::string shell_word(std::string_view text) {
  const bool plain = !text.empty() && std::ranges::all_of(text, [](char c) {
    return is_letter(c) || is_digit(c) || contains("_-+./:,", {&c, 1});
  });
  return plain ? std::string(text) : "'" + replace(text, {{'\'', "'\\''"}}) + "'";
}

}  // namespace doric
