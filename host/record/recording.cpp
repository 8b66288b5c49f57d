#include "host/record/recording.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <fstream>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/corpus/recording_file.hpp"
#include "io/files/markup.hpp"
#include "io/files/staged_folder.hpp"
#include "io/files/text_stream.hpp"
#include "io/names/source_kind.hpp"
#include "io/outcomes/cover_frames.hpp"
#include "io/outcomes/stack_trace.hpp"

namespace doric::record {
namespace {

namespace fs = std::filesystem;

constexpr ResultFileSpec ignore_file{".gitignore", "# Written by doric run.\n"};
constexpr ResultFileSpec notes_file{recording_notes_name, recording_notes_start};
constexpr ResultFileSpec report_file{"junit.xml", "<testsuite name=\"doric run\">\n"};
constexpr ResultFileSpec coverage_file{"coverage.tcm", "#metadata\nOrigin;doric run\n"};

bool holds_no_source(const fs::path& folder) {
  const std::string name = folder.filename();
  std::error_code ignored;
  return name.starts_with('.') ||
         is_one_of(name, {"test", "tests", "testdata", "site-packages", "dist-packages", "node_modules", "_deps",
                          "googletest"}) ||
         fs::exists(folder / "pyvenv.cfg", ignored) || fs::exists(folder / "conda-meta", ignored);
}

// In TCM a name is one line, and # starts a section.
std::string as_tcm_name(std::string_view name) { return (name.starts_with('#') ? "./" : "") + printable(name); }

// A bar would start the unit's fault marks, unless it is an operator's.
std::string without_bars(std::string path) {
  for (std::size_t at = path.find('|'); at != std::string::npos; at = path.find('|')) path.replace(at, 1, "\\x7c");
  return path;
}

// Keeps the start and the end of a long text, which is where runners put the cause and the frames.
std::string without_middle(const std::string& text, std::size_t most) {
  return to_utf8(text.size() <= most ? text
                                     : text.substr(0, most / 2) + "\n...\n" + text.substr(text.size() - most / 2));
}

// Returns up to three lines that say why the test failed, as one. pytest's "+ where" lines stay in the trace.
std::string message_of(const RecordedTest& test) {
  static const re2::RE2 telling(
      R"((?m)^.*(?:panic: |_test\.go:\d+: |: Failure$|: error|[Aa]ssert|ERROR|FAIL(?:ED)?:? [^-]).*$)",
      re2::RE2::Latin1);
  std::string_view text = test.message;
  if (re2::StringPiece found;
      text.empty() && telling.Match(test.output, 0, test.output.size(), re2::RE2::UNANCHORED, &found, 1))
    text = {found.data(), std::string_view(found.data(), found.size()).ends_with("Failure")
                              ? test.output.data() + test.output.size()
                              : found.data() + found.size()};
  if (text.empty()) text = trim(test.output).substr(0, trim(test.output).find('\n'));
  std::vector<std::string> lines;
  for (std::string_view line;
       lines.size() < 3 && !(line = take_token(text, "\r\n")).empty() && !contains(line, "+  where ");)
    lines.push_back(to_utf8(trim(line).substr(0, 200)) + (trim(line).size() > 200 ? "..." : ""));
  return join(lines, " ");
}

// A folder gets a .gitignore only as Doric makes it, and only if it is hidden.
bool owns_ignore_file(const fs::path& folder) {
  std::error_code ignored;
  const fs::path whole = fs::weakly_canonical(folder / "x", ignored).parent_path();
  std::string first_line;
  std::getline(std::ifstream(folder / ignore_file.name), first_line);
  return first_line + "\n" == ignore_file.start ||
         (!fs::exists(folder, ignored) && whole.filename().string().starts_with('.'));
}

void write_coverage(const Version& version, OutputFile file) {
  file.write(std::string(coverage_file.start) + "\n#tests\n");
  for (std::size_t test = 0; test < version.failed.size(); ++test)
    file.write(fmt::format("{} {}\n", version.tests[test], version.failed[test] != 0 ? "FAILED" : "PASSED"));
  file.write("\n#uuts\n");
  for (std::size_t unit = 0; unit < version.units.size(); ++unit) file.write(fmt::format("{}\n", version.units[unit]));
  file.write("\n#matrix\n");
  for (std::size_t test = 0; test < version.failed.size(); ++test) {
    std::string row;
    for_each_bit(version.covered.row(test),
                 [&](std::uint32_t unit) { row.append(fmt::format_int(unit).c_str()).append(" 1 "); });
    file.write(trim(row));
    file.write("\n");
  }
  file.close();
}

void write_report(std::span<const RecordedTest> tests, OutputFile file) {
  file.write(report_file.start);
  for (const RecordedTest& test : tests) {
    file.write(
        fmt::format("<testcase name=\"{}\">{}", escape_xml(as_tcm_name(test.name)), test.failed ? "<failure>" : ""));
    std::string output = test.failed ? test.output : "";
    std::ranges::replace_if(output, [](char c) { return c == '\t' || c == '\r'; }, ' ');
    for (const std::string_view line : split(output, '\n')) file.write(test.failed ? escape_xml(line) + "\n" : "");
    file.write(test.failed ? "</failure></testcase>\n" : "</testcase>\n");
  }
  file.write("</testsuite>\n");
  file.close();
}

}  // namespace

void Recording::run_suite(const Process& suite) {
  try {
    status = suite.run();
  } catch (const Interrupted& interrupt) {
    note_interrupt(interrupt);
  }
}

void Recording::note_interrupt(const Interrupted& interrupt) {
  status = 128 + interrupt.signal;
  is_interrupted = true;
}

std::optional<std::string> Recording::file_with(std::string_view function, std::uint32_t number) const {
  std::vector<std::string> files;
  for (const auto& [place, line] : lines_) {
    if (place.second == number && line.function == function) files.push_back(place.first);
  }
  return files.size() == 1 ? std::optional(files[0]) : std::nullopt;
}

void Recording::add_frames_of_untraced_failures() {
  for (RecordedTest& test : tests) {
    for (const Frame& frame :
         test.failed&& test.lines.empty() ? parse_stack_trace(test.output) : std::vector<Frame>()) {
      const bool is_named =
          std::ranges::all_of(frame.function, [](char c) { return is_letter(c) || is_digit(c) || c == '_'; });
      const bool is_the_test = test.name.substr(0, test.name.find('[')).ends_with("::" + frame.function);
      if (const auto path = frame.line == 0 || is_the_test ? std::nullopt : source_path(frame.path))
        test.lines.push_back(line(*path, frame.line, is_named ? frame.function : ""));
    }
  }
}

std::optional<std::string> Recording::source_path(const fs::path& path) {
  const auto [entry, is_new] = source_paths_.try_emplace(path);
  if (!is_new) return entry->second;
  std::error_code error;
  const fs::path relative = fs::canonical(root / path, error).lexically_relative(root);
  if (error || relative.empty() || is_named_like_a_test(relative.native())) return std::nullopt;
  for (fs::path folder = relative.parent_path(); !folder.empty(); folder = folder.parent_path()) {
    if (holds_no_source(root / folder)) return std::nullopt;
  }
  return entry->second = relative.string();
}

std::uint32_t Recording::line(const std::string& path, std::uint32_t number, std::string_view function) {
  return lines_.try_emplace({path, number}, Line{static_cast<std::uint32_t>(lines_.size()), std::string(function)})
      .first->second.number;
}

Version Recording::as_version() const {
  Version version;
  check_size(tests.size(), lines_.size(), root.string(), 0);
  std::vector<std::uint32_t> unit_of(lines_.size());
  for (const auto& [place, line] : lines_) {
    unit_of[line.number] = static_cast<std::uint32_t>(version.units.size());
    version.units.add(as_tcm_name(fmt::format("{}:{}{}{}", without_bars(place.first), line.function,
                                              line.function.empty() ? "" : ":", place.second)));
  }
  version.covered = BitMatrix(tests.size(), lines_.size());
  for (const RecordedTest& test : tests) {
    for (const std::uint32_t line : test.lines) version.covered.set(version.failed.size(), unit_of[line]);
    version.tests.add(as_tcm_name(test.name));
    version.failed.push_back(test.failed ? 1 : 0);
    if (test.failed) version.failures.push_back({as_tcm_name(test.name), parse_stack_trace(test.output)});
  }
  return version;
}

// The notes keep the source that a failing test ran, and of the changes only the lines' numbers.
void Recording::complete_notes(const Version& version) {
  constexpr std::size_t most_traces = 100;
  for (const RecordedTest& test : tests) {
    if (test.failed)
      notes.failures.push_back({printable(test.name), message_of(test),
                                notes.failures.size() < most_traces ? without_middle(test.output, 16'000) : ""});
  }
  const std::vector<std::uint64_t> suspects = version.suspect_mask();
  ChangedLines changes;
  for (std::size_t unit = 0; const auto& [place, line] : lines_) {
    const auto& [path, number] = place;
    const std::string name = printable(without_bars(path));
    if (const auto found = notes.changes.find(to_utf8(path));
        found != notes.changes.end() && (found->second.empty() || std::ranges::binary_search(found->second, number)))
      changes[name].push_back(number);
    std::error_code ignored;
    if ((suspects[unit / 64] >> unit % 64 & 1) != 0 && !notes.sources.contains(name) &&
        fs::is_regular_file(root / path, ignored))
      notes.sources[name] = text_of(root / path);
    ++unit;
  }
  notes.changes = std::move(changes);
}

void Recording::save(const std::string& folder) {
  std::ranges::stable_sort(tests, {}, &RecordedTest::name);
  for (RecordedTest& test : tests) test.output = without_middle(test.output, 400'000);
  Version version = as_version();
  cover_frames(version);
  complete_notes(version);

  std::vector files{report_file, notes_file, coverage_file};
  const bool ignores = owns_ignore_file(folder);
  if (ignores) files.insert(files.begin() + 1, ignore_file);
  StagedFolder staged(folder, files);
  const auto write = [&](const ResultFileSpec& spec, std::string_view text) {
    OutputFile file = staged.create(spec.name);
    file.write(text);
    file.close();
  };
  if (ignores) write(ignore_file, std::string(ignore_file.start) + "*\n");
  write(notes_file, to_json(notes));
  write_report(tests, staged.create(report_file.name));
  write_coverage(version, staged.create(coverage_file.name));
  staged.commit();
}

}  // namespace doric::record
