#include "io/outcomes/stack_trace.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <deque>
#include <set>
#include <tuple>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/names/location.hpp"

namespace doric {
namespace {

constexpr std::size_t most_frames = 500;

enum class Order : std::uint8_t { innermost_first, java, python };

// A pattern has the groups `line`, `path` or else `class` and `file`, and perhaps `function`. It is tried only on a
// text that holds its marker, which is far quicker to look for.
struct FrameSyntax {
  std::string_view marker;
  const char* pattern;
  Order order = Order::innermost_first;
};

// Node's test runner leaves out the `at`, and Vitest has an arrow in its place.
constexpr const char* node_frame = R"((?m)(?:\bat |^[ \t]+|❯ (?:\S+ )??)(?:async |new )?)"
                                   R"((?:(?:(?P<function>[^\s(:]+)(?: \[as \S+\])? \()(?:file://)?|file://)?)"
                                   R"((?P<path>[^\s()']+\.[cm]?[jt]sx?):(?P<line>\d+):\d+)";

constexpr std::array<FrameSyntax, 13> syntaxes{{
    // Java and the other languages of its machine. GZoltar puts a whole trace on one line.
    {"at ", R"(\bat (?:\S*/)?(?P<class>[\w.$]+)\.(?P<function>[\w$<>]+)\((?P<file>[\w$]+\.\w+):(?P<line>\d+)\))",
     Order::java},
    // Python's faulthandler, which reports a crash; then Python itself, and pytest.
    {"(most recent call first)", R"re(File "(?P<path>[^"\n]+)", line (?P<line>\d+) in (?P<function>\S+))re"},
    {"File \"", R"re(File "(?P<path>[^"\n]+)", line (?P<line>\d+)(?:, in (?P<function>\S+))?)re", Order::python},
    {".py:", R"((?m)^(?P<path>(?:[^\s>E]|E\S)(?:[^\n":]*|\S*)\.py):(?P<line>\d+):(?: in (?P<function>\S+))?)",
     Order::python},
    {"s:", node_frame},
    {"sx:", node_frame},
    // Go's panics, and then the reports of its package `testing`.
    {".go:", R"((?m)^[ \t]*(?P<function>\S+)\([^\n]*\)\s*\n\s+(?P<path>\S+\.go):(?P<line>\d+))"},
    {".go:", R"((?m)^[ \t]+(?P<path>\S+\.go):(?P<line>\d+): )"},
    // Rust's panics and backtraces.
    {".rs:", R"(panicked at (?:'[^\n]*', )?(?P<path>\S+\.rs):(?P<line>\d+))"},
    {".rs:",
     R"(\d+: (?:0x\w+ - )?(?P<function>[^\n]+?)(?:::h[0-9a-f]{16})?\s*\n\s+at (?P<path>\S+\.rs):(?P<line>\d+))"},
    // C and C++: a sanitizer's frames; its first line, or that of `assert`; and GoogleTest's place of a failure.
    {"#0 ", R"(#\d+ (?:0x[0-9a-f]+ in )?(?P<function>[^\n]+?) (?P<path>[^\s(]+\.\w+):(?P<line>\d+))"},
    {": ", R"((?P<path>[^\s:]+\.\w+):(?P<line>\d+)(?::\d+: runtime error|: [^\n]*: Assertion ))"},
    {":", R"((?m)^(?P<path>\S+\.(?:c|cc|cpp|cxx|cu|h|hh|hpp)):(?P<line>\d+)(?:: Failure)?\r?$)"},
}};

const re2::RE2& compiled(std::size_t syntax) {
  static const std::deque<re2::RE2> all = [] {
    std::deque<re2::RE2> expressions;
    for (const FrameSyntax& each : syntaxes) expressions.emplace_back(each.pattern, re2::RE2::Latin1);
    return expressions;
  }();
  return all[syntax];
}

// A nested class lies in the file of the outermost, and a constructor is named after its class.
void place_in_class(std::string_view class_name, Frame& frame) {
  frame.path = class_name.substr(0, class_name.find('$'));
  std::ranges::replace(frame.path, '.', '/');
  frame.path += ".java";
  if (frame.function == "<init>") frame.function = class_name.substr(class_name.find_last_of(".$") + 1);
}

std::vector<Frame> find_frames(std::string_view text, const re2::RE2& expression) {
  std::vector<Frame> frames;
  std::array<re2::StringPiece, 5> groups;
  const auto group = [&](const char* name) {
    const auto found = expression.NamedCapturingGroups().find(name);
    if (found == expression.NamedCapturingGroups().end()) return std::string_view();
    const re2::StringPiece& piece = groups[static_cast<std::size_t>(found->second)];
    return std::string_view(piece.data(), piece.size());
  };
  for (std::size_t from = 0; expression.Match(text, from, text.size(), re2::RE2::UNANCHORED, groups.data(),
                                              expression.NumberOfCapturingGroups() + 1);) {
    from = static_cast<std::size_t>(groups[0].data() - text.data()) + groups[0].size();
    Frame& frame = frames.emplace_back(Frame{normal_path(to_utf8(group("path"))), to_utf8(group("function")),
                                             parse_number<std::uint32_t>(group("line")).value_or(0)});
    if (!frame.path.empty()) continue;
    place_in_class(group("class"), frame);
    // Some tools name a unit by its class and others by its file, which differ in Kotlin and for a file's second class.
    Frame by_file = frame;
    by_file.path.replace(by_file.path.rfind('/') + 1, std::string::npos, group("file"));
    if (by_file.path != frame.path) frames.push_back(std::move(by_file));
  }
  return frames;
}

std::vector<std::string_view> split_at(std::string_view text, std::string_view separator) {
  std::vector<std::string_view> parts;
  for (std::size_t at = text.find(separator); at != std::string_view::npos; at = text.find(separator)) {
    parts.push_back(text.substr(0, at));
    text.remove_prefix(at + separator.size());
  }
  parts.push_back(text);
  return parts;
}

// Java prints a cause after the exception that wraps it, and Python before.
std::vector<std::string_view> root_cause_first(std::string_view output, Order order) {
  if (order == Order::innermost_first) return {output};
  std::vector<std::string_view> parts = split_at(output, order == Order::java ? "Caused by: " : " above exception");
  if (order == Order::java) std::ranges::reverse(parts);
  return parts;
}

}  // namespace

std::vector<Frame> parse_stack_trace(std::string_view output) {
  std::vector<Frame> trace;
  std::set<std::pair<std::string, std::uint32_t>> seen;
  for (std::size_t syntax = 0; syntax < syntaxes.size(); ++syntax) {
    if (!contains(output, syntaxes[syntax].marker)) continue;
    for (const std::string_view part : root_cause_first(output, syntaxes[syntax].order)) {
      std::vector<Frame> frames = find_frames(part, compiled(syntax));
      if (syntaxes[syntax].order == Order::python) std::ranges::reverse(frames);
      for (Frame& frame : frames) {
        if (trace.size() < most_frames && seen.emplace(frame.path, frame.line).second)
          trace.push_back(std::move(frame));
      }
    }
  }
  return trace;
}

}  // namespace doric
