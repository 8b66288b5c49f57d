// What one folder holds. Any thread may work it out.
#pragma once

#include "io/corpus/find.hpp"
#include "io/coverage/per_test/test_format.hpp"
#include "io/files/walk.hpp"
#include "io/model/suspects.hpp"

namespace doric {

struct SurveyedVersion {
  VersionLocation place;
  Input input = {};
  std::optional<FaultFiles> faults = {};
  std::string error = {};
  std::uint64_t bytes = 0;
  bool doubtful = false;  // it counts only if it has faults, or the paths hold nothing better
  std::shared_ptr<const Suspects> streamed = nullptr;
};

// What a folder has to give to a version whose tests may lie in several.
struct TestFolder {
  std::shared_ptr<const Folder> folder;
  TestFiles tests;
  std::vector<File> outcomes;
  std::optional<FaultFiles> faults;
  bool has_marker = false;  // a `NAME.test` with one test's outcome
  bool has_other_version = false;
  bool named = false;
  std::size_t folders_in_names = 0;  // GoogleTest's `Some/Range.Holds/0` lies two folders down
};

struct Survey {
  // With `list_all`, every file that no version uses is listed as passed over.
  Survey(const Listing& listing, bool list_all);

  std::shared_ptr<const Folder> folder;
  std::vector<SurveyedVersion> versions;
  std::optional<TestFolder> test_folder;
  std::vector<File> named_packs;
  std::vector<File> unnamed_packs;
  std::vector<FaultFiles> fault_files;
  std::vector<PassedOver> passed_over;
};

}  // namespace doric
