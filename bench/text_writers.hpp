// Writes a generated version as text, with FLITSR's fault marks after the names of faulty units.
#pragma once

#include "io/model/version.hpp"

namespace doric::bench {

// GZoltar 1.7's three files, in this folder.
void write_gzoltar(const Version& version, const std::string& folder);
void write_tcm(const Version& version, const std::string& path);

}  // namespace doric::bench
