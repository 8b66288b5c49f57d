#include "host/record/recording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"
#include "io/files/staged_folder.hpp"
#include "io/outcomes/cover_frames.hpp"
#include "io/outcomes/stack_trace.hpp"

namespace doric::record {
namespace {

namespace fs = std::filesystem;

constexpr ResultFileSpec ignore_file{".gitignore", "# Written by doric run.\n", false};
constexpr ResultFileSpec report_file{"junit.xml", "<testsuite name=\"doric run\">\n"};
constexpr ResultFileSpec coverage_file{"coverage.tcm", "#metadata\nOrigin;doric run\n"};

bool is_test_file(const fs::path& path) {
  const std::string stem = path.stem();
  return is_one_of(stem, {"test", "tests", "conftest"}) || stem.starts_with("test_") ||
         std::ranges::any_of(std::array{"_test", "_tests", "_unittest", "-test", "Test", "Tests"},
                             [&](const char* ending) { return stem.ends_with(ending); });
}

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

std::optional<std::string> Recording::source_path(const fs::path& path) {
  const auto [entry, is_new] = source_paths_.try_emplace(path);
  if (!is_new) return entry->second;
  std::error_code error;
  const fs::path relative = fs::canonical(root / path, error).lexically_relative(root);
  if (error || relative.empty() || is_test_file(relative)) return std::nullopt;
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

void Recording::save(const std::string& folder) {
  std::ranges::stable_sort(tests, {}, &RecordedTest::name);
  Version version = as_version();
  cover_frames(version);
  StagedFolder staged(folder, {ignore_file, report_file, coverage_file});
  if (fs::path(folder).filename().string().starts_with('.') &&
      may_replace(fs::path(folder) / ignore_file.name, ignore_file.start)) {
    OutputFile file = staged.create(ignore_file.name);
    file.write(std::string(ignore_file.start) + "*\n");
    file.close();
  }
  write_report(tests, staged.create(report_file.name));
  write_coverage(version, staged.create(coverage_file.name));
  staged.commit();
}

}  // namespace doric::record
