// Calls libarchive, which is loaded only when an archive is met: with XML, ICU and the rest that it brings along,
// it would double the time that every process takes to start.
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
