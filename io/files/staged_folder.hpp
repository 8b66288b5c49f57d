// A folder that is built beside its place and then swapped in whole.
#pragma once

#include <filesystem>
#include <vector>

#include "io/files/output_file.hpp"

namespace doric {

// A file that Doric writes into such folders. One of that name that starts otherwise is someone else's.
struct ResultFileSpec {
  std::string_view name;
  std::string_view start;
  bool required = true;  // it is written every time, so someone else's file of this name is in the way
};

// Files of others are kept. The last of `own_files` marks the folder as complete.
class StagedFolder {
 public:
  StagedFolder(const std::string& path, std::vector<ResultFileSpec> own_files);
  StagedFolder(const StagedFolder&) = delete;
  StagedFolder& operator=(const StagedFolder&) = delete;
  ~StagedFolder();

  OutputFile create(std::string_view name) const;
  OutputFile scratch(std::string_view shown_name) const;
  void commit();

 private:
  using Path = std::filesystem::path;

  bool is_own(const Path& file) const;
  void check_target() const;
  void recover();
  void retire(const Path& folder) const;
  void swap_in();
  void move_files_in();
  [[noreturn]] void fail() const;

  std::string shown_path_;
  std::vector<ResultFileSpec> own_files_;
  Path target_;
  bool in_place_;
  Path home_;  // where staging folders are made
  std::string prefix_;
  Path staging_;
  Descriptor staging_lock_;
};

// While the result lasts, no run swaps the folder for a new one.
Descriptor hold_folder(const std::string& path);

// Returns whether the file is missing, or is Doric's to replace.
bool may_replace(const std::filesystem::path& file, std::string_view start);

}  // namespace doric
