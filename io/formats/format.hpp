// What every input format provides: a way to spot its versions in a folder, and a way to read one.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "io/text/file.hpp"
#include "io/version.hpp"

namespace doric {

struct Format;

// The files of one version.
struct Input {
  const Format* format = nullptr;
  std::vector<File> files;
  std::vector<File> outcomes = {};  // for formats that carry none
  std::string stem = {};            // empty if the version is the folder as a whole
};

// A folder's files, offered to each format in turn.
class Offer {
 public:
  // `named` holds the files given on the command line; if it is empty, the folder itself was given.
  Offer(std::span<const File> files, std::span<const std::string> named);

  std::span<const File> files() const { return files_; }
  bool is_named(const File& file) const;

  // Removes and returns the files that were asked for, that no format has taken, and that `wanted` accepts.
  std::vector<const File*> take(const std::function<bool(const File&)>& wanted);

  // The start of a file's text; empty if it is of a kind that holds no coverage, or cannot be read.
  std::string_view head(const File& file);

  // The file with this name in lower case, perhaps gzipped.
  const File* find(std::string_view plain_name) const;

 private:
  std::span<const File> files_;
  std::span<const std::string> named_;
  std::vector<const File*> open_;
  std::vector<std::optional<std::string>> heads_;
  std::vector<std::pair<std::string, const File*>> by_name_;
};

// The digit that stands for a failure, if the user has said.
using FailingDigit = std::optional<int>;

struct Format {
  std::vector<Input> (*find)(Offer& offer);
  Version (*read)(const Input& input, FailingDigit failing);
};

extern const Format gzoltar_format;
extern const Format tcm_format;
extern const Format lcov_format;
extern const Format coverage_py_format;
extern const Format table_format;

// Asks every format. Named files that none knows are left in the offer.
std::vector<Input> find_inputs(Offer& offer);

// False for source code, binaries and the like, which are never opened.
bool may_hold_input(const File& file);

}  // namespace doric
