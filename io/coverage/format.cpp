#include "io/coverage/format.hpp"

#include <algorithm>
#include <array>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/faults/fault_index.hpp"
#include "io/files/text_stream.hpp"

namespace doric {

namespace {

// The number of outcomes in a file that has nothing else, in one row or one column. It is 0 for any other file.
std::size_t count_outcomes(const File& file) {
  std::size_t count = 0;
  std::size_t lines = 0;
  for (TextStream stream(file); auto line = stream.next_line();) {
    lines += trim(*line).empty() ? 0 : 1;
    for (auto token = take_token(*line, " \t,;[]"); !token.empty(); token = take_token(*line, " \t,;[]")) {
      if (!outcome_digit(token) && !outcome_word(token)) return 0;
      ++count;
    }
    if (lines > 1 && count != lines) return 0;
  }
  return count;
}

std::size_t count_lines(const File& file) {
  std::size_t lines = 0;
  for (TextStream stream(file); const auto line = stream.next_line();) lines += trim(*line).empty() ? 0 : 1;
  return lines;
}

}  // namespace

FolderFiles::FolderFiles(std::span<const File> files, std::span<const std::string> named)
    : files_(files), named_(named), heads_(files.size()) {
  for (const File& file : files) {
    by_name_.emplace_back(file.plain_name(), &file);
    if (is_outcome_list(file)) outcome_lists_.push_back(&file);
    if ((named.empty() || is_named(file)) && !is_fault_file(file)) open_.push_back(&file);
  }
  std::ranges::sort(by_name_);
}

bool FolderFiles::is_named(const File& file) const { return std::ranges::binary_search(named_, file.name); }

std::vector<const File*> FolderFiles::take(const std::function<bool(const File&)>& wanted) {
  std::vector<const File*> taken;
  std::erase_if(open_, [&](const File* file) {
    if (!wanted(*file)) return false;
    taken.push_back(file);
    return true;
  });
  return taken;
}

std::string_view FolderFiles::head(const File& file) {
  std::optional<std::string>& head = heads_[static_cast<std::size_t>(&file - files_.data())];
  if (head) return *head;
  try {
    head = may_hold_input(file) || is_named(file) ? read_head(file) : "";
  } catch (const WideTextError& error) {
    head = error.narrow_head;  // so that its format takes the file, and reading it then names the option
  } catch (const Error&) {
    head = "";  // a format that knows the file by its name will report this
  }
  return *head;
}

const File* FolderFiles::find(std::string_view plain_name) const {
  const auto found = std::ranges::lower_bound(by_name_, plain_name, {},
                                              [](const auto& entry) { return std::string_view(entry.first); });
  return found != by_name_.end() && found->first == plain_name ? found->second : nullptr;
}

const File* FolderFiles::faults_of(const File& file) const {
  const File* list = find(lower(file.stem()) + ".faults");
  return list != nullptr ? list : find(file.plain_name() + ".faults");
}

std::vector<File> FolderFiles::outcomes(std::string_view stem) {
  const File* own = find(lower(stem) + ".xml");
  if (own != nullptr && starts_like_junit(head(*own))) return {*own};
  if (!reports_) {
    std::ranges::copy_if(files_, std::back_inserter(reports_.emplace()), [&](const File& file) {
      return file.extension() == ".xml" && (head(file).empty() || starts_like_junit(head(file)));
    });
  }
  std::vector<File> found = *reports_;
  if (const File* list = outcome_list(stem); list != nullptr && found.empty()) found.push_back(*list);
  return found;
}

const std::vector<std::pair<const File*, std::size_t>>& FolderFiles::outcome_vectors() {
  if (outcome_vectors_) return *outcome_vectors_;
  outcome_vectors_.emplace();
  for (const File& file : files_) {
    const bool has_role = is_one_of(file.stem(), {"matrix", "spectra", "tests"}) || is_fault_file(file);
    if (has_role || !may_hold_input(file) || !is_one_of(file.extension(), {"", ".txt", ".csv", ".tsv", ".dat"}))
      continue;
    try {
      if (const std::size_t count = count_outcomes(file); count > 1) outcome_vectors_->emplace_back(&file, count);
    } catch (const Error&) {
      continue;  // a file that cannot be read holds no outcomes
    }
  }
  return *outcome_vectors_;
}

std::vector<File> FolderFiles::outcomes_of_matrix(const File& matrix, std::string_view stem) {
  if (const File* list = outcome_list(stem); list != nullptr && list != &matrix) return {*list};
  std::optional<std::size_t> rows;
  for (const auto& [file, count] : outcome_vectors()) {
    try {
      if (!rows) rows = count_lines(matrix);
    } catch (const Error&) {
      break;  // reading the matrix reports this
    }
    if (file != &matrix && (count == *rows || count + 1 == *rows)) return {*file};
  }
  std::vector<File> reports = outcomes(stem);
  std::erase_if(reports, [&](const File& report) { return report.extension() != ".xml" || report.size() == 0; });
  return reports;
}

// Of several lists, this returns the one that shares most of the stem: `error_vector_methods` goes with
// `matrix_methods`.
const File* FolderFiles::outcome_list(std::string_view stem) const {
  const auto fit = [&](const File* list) {
    const std::string name = list->stem();
    return std::max(std::ranges::mismatch(name, stem).in2 - stem.begin(),
                    std::mismatch(name.rbegin(), name.rend(), stem.rbegin(), stem.rend()).second - stem.rbegin());
  };
  return outcome_lists_.empty() ? nullptr : *std::ranges::max_element(outcome_lists_, {}, fit);
}

bool is_outcome_list(const File& file) {
  if (!is_one_of(file.extension(), {"", ".txt", ".csv", ".tsv", ".lst", ".list"})) return false;
  const std::string key = heading_key(file.stem());
  return is_one_of(key, {"failing", "failed", "failures"}) || key.starts_with("outcomes") ||
         key.ends_with("outcomes") ||
         std::ranges::any_of(std::array{"failingtests", "failedtests", "errorvector", "testresults"},
                             [&](const char* part) { return contains(key, part); });
}

std::vector<Input> find_inputs(FolderFiles& folder_files) {
  std::vector<Input> inputs;
  for (const Format* format : {&gzoltar_format, &tcm_format, &per_test_format, &coverage_py_format, &table_format}) {
    std::ranges::move(format->find(folder_files), std::back_inserter(inputs));
  }
  return inputs;
}

}  // namespace doric
