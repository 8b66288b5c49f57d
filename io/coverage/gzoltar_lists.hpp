// Reads the two lists that go with a GZoltar matrix: `spectra` and `tests`.
#pragma once

#include "io/files/file.hpp"
#include "io/model/version.hpp"

namespace doric {

// Sets the version's unit names, and its faults if the names carry FLITSR's marks.
void read_spectra(const File& file, Version& version);

// Sets the version's test names, after checking the file against the matrix that was read from `matrix`.
void read_tests(const File& file, const File& matrix, Version& version, bool with_failures);

}  // namespace doric
