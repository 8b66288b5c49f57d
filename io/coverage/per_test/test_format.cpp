// Lists the per-test formats, and spots their files.
#include "io/coverage/per_test/test_format.hpp"

#include <algorithm>

#include "io/base/strings.hpp"
#include "io/coverage/per_test/collector.hpp"
#include "io/files/text_stream.hpp"

namespace doric {

#define DORIC_TEST_FORMATS(X) \
  X(lcov_format)              \
  X(cobertura_format)         \
  X(jacoco_format)            \
  X(gcovr_json_format)        \
  X(gcov_json_format)         \
  X(gcov_text_format) X(go_profile_format) X(coverage_py_report_format) X(coverage_py_database_format)

#define DORIC_DECLARE(format) extern const TestFormat format;
DORIC_TEST_FORMATS(DORIC_DECLARE)

namespace {

#define DORIC_LIST(format) &(format),
constexpr std::array test_formats{DORIC_TEST_FORMATS(DORIC_LIST)};

bool has_extension_of(const File& file, const TestFormat& format) {
  return !file.extension().empty() && std::ranges::count(split(format.extensions, ' '), file.extension()) > 0;
}

const TestFormat* format_by_head(std::string_view head) {
  const auto* found =
      std::ranges::find_if(test_formats, [&](const TestFormat* format) { return format->starts_like(head); });
  return found == test_formats.end() ? nullptr : *found;
}

// So that the files of other formats need not be opened.
bool is_known_by_name(const File& file) {
  return is_one_of(file.extension(), {".tcm", ".csv", ".tsv", ".xlsx"}) ||
         (is_one_of(file.extension(), {"", ".txt"}) && is_one_of(file.stem(), {"matrix", "spectra", "tests"}));
}

// Returns whether the file has a generic name, such as tools give their one report.
bool says_nothing(const File& file) {
  if (file.name.starts_with(".coverage.")) return false;
  return is_one_of(heading_key(file.stem()), {"lcov", "coverage", "cov", "cobertura", "coberturacoverage",
                                              "coveragecobertura", "jacoco", "jacocotestreport", "report", "summary",
                                              "gcovr", "trace", "tracefile", "cover", "profile", "out", "output"});
}

// A file with a fault list of its own is a version alone.
std::vector<Input> find(FolderFiles& folder_files) {
  std::vector<Input> inputs;
  for (const File* file : folder_files.take([&](const File& each) {
         return folder_files.faults_of(each) != nullptr && !is_known_by_name(each) &&
                (format_by_head(folder_files.head(each)) != nullptr || has_extension_of(each, lcov_format));
       })) {
    inputs.push_back({&per_test_format, {*file}, folder_files.outcomes(file->stem()), file->stem(), {file->stem()}});
  }
  return inputs;
}

Reading read(const Input& input, const ReadHints& hints) {
  const TestFormat* format = nullptr;
  for (auto file = input.files.begin(); format == nullptr && file != input.files.end(); ++file)
    format = format_by_head(read_head(*file));
  return collect_tests(format != nullptr ? *format : lcov_format, input, hints);
}

}  // namespace

const Format per_test_format{find, read};

TestFiles take_test_files(FolderFiles& folder_files) {
  std::map<const TestFormat*, std::size_t> counts;
  std::map<const File*, const TestFormat*> fitting;
  folder_files.take([&](const File& file) {
    if (folder_files.faults_of(file) != nullptr || is_known_by_name(file)) return false;
    const TestFormat* format = format_by_head(folder_files.head(file));
    if (format != nullptr && format->is_one(file)) ++counts[fitting[&file] = format];
    return false;
  });
  TestFiles found{*std::ranges::max_element(test_formats, {}, [&](const TestFormat* format) { return counts[format]; }),
                  {}};
  const bool among_others = counts[found.format] > 0;
  for (const File* file : folder_files.take([&](const File& each) {
         if (folder_files.faults_of(each) != nullptr || is_known_by_name(each)) return false;
         const std::string_view head = folder_files.head(each);
         if (found.format->starts_like(head)) return fitting[&each] != nullptr;
         if (!has_extension_of(each, *found.format)) return false;
         // Other formats' extensions are common, so there only an empty file counts as damaged.
         return found.format == &lcov_format ? among_others || folder_files.is_named(each) || head.empty()
                                             : head.empty();
       })) {
    found.files.push_back(*file);
  }
  if (found.files.empty()) return found;
  const bool alone = found.files.size() == 1;
  const Holds holds =
      among_others && (alone || found.format != &lcov_format) ? found.format->holds(found.files[0]) : Holds::one_test;
  found.name_their_tests = holds == Holds::several_tests;
  found.named_by_folder =
      holds == Holds::part_of_a_test || (alone && holds == Holds::one_test && says_nothing(found.files[0]));
  return found;
}

std::optional<bool> holds_failures(std::string_view folder_name) {
  std::string key = heading_key(folder_name);
  for (const std::string_view ending : {"tests", "test", "coverage"}) {
    if (key.ends_with(ending)) key.resize(key.size() - ending.size());
  }
  if (is_one_of(key, {"fail", "failed", "failing", "failures"})) return true;
  if (is_one_of(key, {"pass", "passed", "passing"})) return false;
  return std::nullopt;
}

}  // namespace doric
