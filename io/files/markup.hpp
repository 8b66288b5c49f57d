// Keeps users' text as text in HTML, XML, JSON, Markdown, LaTeX and shell commands.
#pragma once

#include <string>
#include <string_view>

namespace doric {

// This escapes for HTML too, in text and in quoted attributes. Control characters are written as printable() does.
std::string escape_xml(std::string_view text);
std::string escape_markdown(std::string_view text);
std::string escape_latex(std::string_view text);

// Both return the text with their quotes.
std::string json_string(std::string_view text);
std::string shell_word(std::string_view text);

}  // namespace doric
