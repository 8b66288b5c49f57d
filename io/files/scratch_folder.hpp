// A temporary folder that is removed with all that it holds.
#pragma once

#include <cstdlib>
#include <filesystem>

#include "io/base/error.hpp"

namespace doric {

class ScratchFolder {
 public:
  ScratchFolder() {
    if (::mkdtemp(path_.data()) == nullptr) throw InputError(path_, 0, "cannot be made: " + system_message(errno));
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::filesystem::path path() const { return path_; }

 private:
  std::string path_ = std::filesystem::absolute(std::filesystem::temp_directory_path() / "doric-run-XXXXXX");
};

}  // namespace doric
