// Paths such as `out/{project}/{id}.xml`, which give each version a file of its own.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace doric {

// Returns whether the path has a field in braces, and names no file as it stands.
bool is_version_pattern(const std::string& path);

// For `Lang/1`, {version} is `Lang/1`, {project} is `Lang` and {id} is `1`. Throws, naming `option`, for any other
// field, and if the version's name would lead out of the pattern's folder.
std::string fill_pattern(std::string_view pattern, std::string_view version, std::string_view option);

// The same as fill_pattern(), but {version} may also be spelt `Lang-1`, `Lang_1` or `lang1`, in any letter case, if
// that is where the file is. A version may also take the file of its numbered_folder().
std::string find_by_pattern(std::string_view pattern, std::string_view version, std::string_view option);

// Returns the files that fit the pattern, by the name of the version that each is for.
std::map<std::string, std::string> files_by_version(std::string_view pattern, std::string_view option);

}  // namespace doric
