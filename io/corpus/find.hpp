// Finds every version under the user's paths, with its name and its fault file, without reading it.
#pragma once

#include "io/base/words.hpp"
#include "io/corpus/naming.hpp"
#include "io/coverage/format.hpp"
#include "io/faults/fault_index.hpp"
#include "io/files/walk.hpp"
#include "io/model/reshape.hpp"
#include "io/model/suspects.hpp"

namespace doric {

// Kept small, since a corpus may have millions. Findings turns the numbers back into files.
struct FoundVersion {
  VersionName name;
  std::shared_ptr<const std::string> error = nullptr;  // for a folder, archive or named file that cannot be used
  const Format* format = nullptr;
  std::shared_ptr<const std::vector<std::string>> test_names = nullptr;
  std::shared_ptr<const Suspects> streamed = nullptr;  // set if it was parsed while its archive streamed
  std::uint64_t bytes = 0;
  FileStore::Id first_file = 0;
  FileStore::Id first_outcomes = 0;
  FileStore::Id end = 0;
  std::optional<FaultIndex::Id> faults = {};
};

struct PassedOver {
  std::string path;
  std::string reason;  // empty if it is plainly no coverage
  bool suspicious;     // it may have been meant as a version
  bool hidden = false;

  std::string text() const { return path + (reason.empty() ? "" : " (" + reason + ")"); }
};

struct Findings {
  std::deque<FoundVersion> versions;
  // These packs were given as arguments. Packs in folders count only if nothing else is there, as they repeat it.
  std::vector<File> packs;
  FileStore files;
  FaultIndex fault_files;
  std::vector<PassedOver> passed_over;
  // Set if a version was parsed as its archive streamed, and a report with its stack traces then turned up.
  bool has_streamed_too_much = false;

  Input input(const FoundVersion& version) const;
  std::optional<FaultFiles> faults(const FoundVersion& version) const;
};

struct FindOptions {
  unsigned threads = 1;
  bool list_all = false;       // also the files that are plainly no coverage
  bool take_doubtful = false;  // options were given that such files would need
  // This function tells whether the user gave faults or outcomes for a version of this name.
  std::function<bool(std::string_view)> is_known = [](std::string_view) { return false; };
  // If this is set, each TCM file in an archive that marks its own faults is parsed as the archive streams. It needs
  // no other file, and its suspects take a fifth of the memory of its text.
  const Reshaper* stream_with = nullptr;
  std::string encoding = {};
};

Findings find_versions(std::span<const std::string> paths, const FindOptions& options);

// Changes if any file under the paths does, but for packs. Archives are not opened.
std::uint64_t fingerprint_paths(std::span<const std::string> paths, std::uint64_t seed, unsigned threads);

}  // namespace doric
