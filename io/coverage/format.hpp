// What every input format provides: a way to spot its versions in a folder, and a way to read one.
#pragma once

#include <optional>
#include <span>

#include "io/coverage/input.hpp"
#include "io/files/walk.hpp"

namespace doric {

// A folder's files, offered to each format in turn.
class FolderFiles {
 public:
  // `named` holds the files given on the command line; if it is empty, the folder itself was given.
  FolderFiles(std::span<const File> files, std::span<const std::string> named);

  std::span<const File> files() const { return files_; }
  bool is_named(const File& file) const;

  // Removes and returns the files that were asked for, that no format has taken, and that `wanted` accepts.
  std::vector<const File*> take(const std::function<bool(const File&)>& wanted);

  // The start of a file's text; empty if it is of a kind that holds no coverage, or cannot be read.
  std::string_view head(const File& file);

  // The file with this name in lower case, perhaps compressed.
  const File* find(std::string_view plain_name) const;
  // `NAME.faults` beside a file, which shows that it is meant to be a version.
  const File* faults_of(const File& file) const;

  // The JUnit files: `stem`.xml if there is one, and otherwise all of them. Without any, a file that is named as
  // outcomes are, such as `failing_tests` or `error_vector.txt`.
  std::vector<File> outcomes(std::string_view stem);
  // Finds outcomes for a matrix that may lack outcomes: a file that is named as outcomes are, or that holds nothing but
  // an outcome for each of its rows; or else the JUnit files.
  std::vector<File> outcomes_of_matrix(const File& matrix, std::string_view stem);

 private:
  const File* outcome_list(std::string_view stem) const;
  const std::vector<std::pair<const File*, std::size_t>>& outcome_vectors();

  std::span<const File> files_;
  std::span<const std::string> named_;
  std::vector<const File*> open_;
  std::vector<std::optional<std::string>> heads_;
  std::vector<std::pair<std::string, const File*>> by_name_;
  std::vector<const File*> outcome_lists_;
  std::optional<std::vector<std::pair<const File*, std::size_t>>> outcome_vectors_;
  std::optional<std::vector<File>> reports_;
};

struct Format {
  std::vector<Input> (*find)(FolderFiles& folder_files);
  Reading (*read)(const Input& input, const ReadHints& hints);
  // This function tells whether the input may well be something else, and so counts only if the paths hold nothing
  // better.
  bool (*is_doubtful)(const Input& input) = nullptr;
  // This function is for a format that has its own outcomes, and can gather the suspects' columns faster than rows.
  // With `with_failures`, it gives nothing if the input holds stack traces.
  std::optional<ScoredPart> (*read_scored_part)(const Input& input, bool with_failures) = nullptr;
};

extern const Format gzoltar_format;
extern const Format tcm_format;
extern const Format coverage_py_format;
extern const Format per_test_format;
extern const Format table_format;

// Asks every format. Files that none knows are left in the folder_files, and so are per-test files, whose version may
// span folders.
std::vector<Input> find_inputs(FolderFiles& folder_files);

bool is_outcome_list(const File& file);

// Returns the name of a coverage format that Doric does not read, and the way to convert it.
std::optional<std::string> explain_unsupported(const File& file, std::string_view head);

}  // namespace doric
