// Where a unit is, for people and their tools.
#pragma once

#include "io/model/version.hpp"
#include "io/names/location.hpp"

namespace doric {

// A part that the input does not give is empty, or 0.
struct SourcePlace {
  SourcePlace(const Version& version, std::uint32_t unit);

  bool shares_function_with(const SourcePlace& other) const {
    return !file.empty() && file == other.file && function == other.function;
  }

  std::string file;  // from the working folder, if it lies below that
  std::uint32_t line = 0;
  std::string function;
};

}  // namespace doric
