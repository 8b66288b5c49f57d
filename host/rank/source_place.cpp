#include "host/rank/source_place.hpp"

#include <algorithm>
#include <filesystem>

namespace doric {

SourcePlace::SourcePlace(const Version& version, std::uint32_t unit) {
  Location location = locate(version.units[unit]);
  file = location.path;
  line = location.line;
  if (file.starts_with('/')) {
    std::error_code ignored;
    const std::string here = std::filesystem::current_path(ignored).string() + "/";
    if (file.starts_with(here)) file.erase(0, here.size());
  }
  if (version.functions.size() != 0) location = locate(version.functions[unit]);
  const std::size_t owner_end = location.java ? location.class_name.size() : location.method.find_first_of(":#", 2);
  if (owner_end < location.method.size()) function = location.method.substr(owner_end + 1);
}

}  // namespace doric
