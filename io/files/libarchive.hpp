// Calls libarchive, which is loaded only when an archive is met: with XML, ICU and the rest that it brings along,
// linking it makes a run on one version 25% slower, and one on the Defects4J pack 17% slower.
#pragma once

#include <archive.h>
#include <archive_entry.h>

namespace doric {

// Throws an Error if the library or the function is missing.
void* find_in_libarchive(const char* name);

}  // namespace doric

// Stands for the function, as in LIBARCHIVE(archive_read_new)().
#define LIBARCHIVE(function)                                                                                   \
  ([] {                                                                                                        \
    static const auto found = reinterpret_cast<decltype(&(function))>(::doric::find_in_libarchive(#function)); \
    return found;                                                                                              \
  }())
