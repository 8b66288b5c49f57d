#include "io/files/libarchive.hpp"

#include <dlfcn.h>

#include <string>

#include "io/base/error.hpp"

namespace doric {
namespace {

void* checked(void* found) {
  if (found == nullptr) throw Error(std::string("reading an archive needs libarchive: ") + ::dlerror());
  return found;
}

// Where the system keeps it, or else where the build found it.
void* open_library() {
  void* library = ::dlopen(DORIC_LIBARCHIVE_NAME, RTLD_LAZY);
  return library != nullptr ? library : ::dlopen(DORIC_LIBARCHIVE_FOLDER "/" DORIC_LIBARCHIVE_NAME, RTLD_LAZY);
}

}  // namespace

void* find_in_libarchive(const char* name) {
  // A wheel and the portable programs have a copy of their own linked.
  if (void* linked = ::dlsym(RTLD_DEFAULT, name)) return linked;
  static void* const library = checked(open_library());
  return checked(::dlsym(library, name));
}

}  // namespace doric
