// The lines in the JSON of gcov and gcovr, for their reader and for `doric run`.
#pragma once

#include <functional>
#include <span>

#include "io/files/file.hpp"

namespace doric {

struct GcovLine {
  std::uint32_t number;
  double hits;
  std::string_view function;  // mangled; empty if unknown
};

struct GcovSource {
  std::string_view path;
  std::string_view compiled_in;  // a folder; empty if unknown
  std::span<const GcovLine> lines;
};

// A source is visited once for each object file that has code of it.
void for_each_gcov_source(const File& file, const std::function<void(const GcovSource&)>& visit);

}  // namespace doric
