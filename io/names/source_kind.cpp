#include "io/names/source_kind.hpp"

#include <array>

#include "io/base/strings.hpp"

namespace doric {
namespace {

std::string_view file_name(std::string_view path) { return path.substr(path.rfind('/') + 1); }

}  // namespace

bool is_named_like_a_test(std::string_view path) {
  const std::string_view stem = file_name(path).substr(0, file_name(path).rfind('.'));
  return is_one_of(stem, {"test", "tests", "conftest"}) || stem.starts_with("test_") ||
         std::ranges::any_of(std::array{"_test", "_tests", "_unittest", "-test", ".test", ".spec", "Test", "Tests"},
                             [&](const char* ending) { return stem.ends_with(ending); });
}

// Deeper down, a folder `test` is as likely to be a library for testing, as django/test is.
bool is_test_code(std::string_view path) {
  const std::string whole = "/" + std::string(path);
  if (contains(whole, "/src/main/")) return false;  // Maven keeps tests apart, so MannWhitneyUTest.java there is none
  return is_named_like_a_test(path) || whole.starts_with("/test/") || whole.starts_with("/testing/") ||
         std::ranges::any_of(std::array{"/tests/", "/src/test/", "/__tests__/", "/testdata/"},
                             [&](const char* folder) { return contains(whole, folder); });
}

bool is_code(std::string_view path) {
  const std::size_t dot = file_name(path).rfind('.');
  return dot != 0 && dot != std::string_view::npos && !path.starts_with("doc/") && !path.starts_with("docs/") &&
         !is_one_of(file_name(path).substr(dot + 1),
                    {"adoc", "cfg",  "conf", "css", "csv",  "gif", "htm", "html", "in",  "ini",        "jpg",
                     "json", "lock", "log",  "md",  "mod",  "pdf", "png", "po",   "pot", "properties", "rst",
                     "snap", "sum",  "svg",  "tex", "toml", "tsv", "txt", "xml",  "xsd", "yaml",       "yml"});
}

}  // namespace doric
