// Writes a pack, which takes the place of the old one only once it is whole.
#pragma once

#include "io/files/output_file.hpp"
#include "io/pack/pack.hpp"
#include "io/pack/record.hpp"

namespace doric {

class PackWriter {
 public:
  // Throws if a file that is no pack is in the way.
  explicit PackWriter(const std::string& path);

  // Names must come in rising order.
  void add(std::string_view name, const pack::Record& record, std::uint64_t fingerprint);

  // Returns the size of the pack in bytes.
  std::uint64_t commit(std::uint64_t fingerprint, const PackOptions& options);

 private:
  ReplacingFile output_;
  OutputFile cold_;
  std::string entries_;
  std::string names_;
};

}  // namespace doric
