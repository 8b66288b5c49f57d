// Python traces no line that has no code of its own, such as `elif (`. A fault may lie there all the same, so this
// finds in the source which statement each such line belongs to.
#pragma once

#include "io/model/version.hpp"

namespace doric {

// Adds continuation lines to a version whose units are `path:line`, in order. A source file is looked for at its path,
// and by its trailing parts beside the database; one that is not found is passed over.
void find_python_statements(Version& version, const std::string& database_path);

}  // namespace doric
