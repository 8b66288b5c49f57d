#include "io/coverage/python_statements.hpp"

#include <filesystem>
#include <utility>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"
#include "io/names/location.hpp"

namespace doric {
namespace {

namespace fs = std::filesystem;

// For each line, from 0, the number from 1 of the line on which its statement starts.
std::vector<std::uint32_t> statement_starts(std::string_view text) {
  std::vector<std::uint32_t> starts{1};
  std::string_view closing_quote;
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const bool escaped = c == '\\' && at + 1 < text.size();
    if (escaped) at += text.substr(at + 1).starts_with("\r\n") ? 2 : 1;
    if (text[at] == '\n') {
      if (!escaped && closing_quote.size() == 1) closing_quote = {};
      const bool continues = escaped || depth > 0 || !closing_quote.empty();
      starts.push_back(continues ? starts.back() : static_cast<std::uint32_t>(starts.size() + 1));
    } else if (!closing_quote.empty()) {
      if (!escaped && text.substr(at).starts_with(closing_quote)) at += std::exchange(closing_quote, {}).size() - 1;
    } else if (c == '"' || c == '\'') {
      closing_quote = text.substr(at, text.substr(at, 3) == std::string(3, c) ? 3 : 1);
      at += closing_quote.size() - 1;
    } else if (c == '#') {
      at = std::min(text.find('\n', at), text.size()) - 1;
    } else {
      depth += static_cast<int>(c == '(' || c == '[' || c == '{') - static_cast<int>(c == ')' || c == ']' || c == '}');
    }
  }
  return starts;
}

std::vector<std::uint32_t> read_statement_starts(std::string_view path, const fs::path& folder) {
  for (std::error_code ignored; path.ends_with(".py"); take_until(path, '/')) {
    if (!fs::is_regular_file(folder / path, ignored)) continue;
    try {
      const Buffer<char> text = read_text(File::on_disk(folder / path));
      return statement_starts({text.data(), text.size()});
    } catch (const Error&) {
      break;
    }
  }
  return {};
}

}  // namespace

void find_python_statements(Version& version, const std::string& database_path) {
  std::string path;
  std::vector<std::uint32_t> starts;
  std::uint32_t done = 0;  // the last line of the latest statement that has a unit
  for (std::uint32_t unit = 0; unit < version.units.size(); ++unit) {
    const Location location = locate(version.units[unit]);
    if (location.path != path) {
      starts = read_statement_starts(path = location.path, fs::path(database_path).parent_path());
      done = 0;
    }
    if (location.line <= done || location.line > starts.size()) continue;
    const std::uint32_t first = starts[location.line - 1];
    for (done = first - 1; done < starts.size() && starts[done] == first; ++done) {
      if (done + 1 != location.line) version.continuation_lines.push_back({unit, done + 1});
    }
  }
}

}  // namespace doric
