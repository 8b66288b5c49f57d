// The formats that Doric knows but does not read.
#include "io/base/strings.hpp"
#include "io/coverage/format.hpp"
#include "io/files/xml.hpp"

namespace doric {

std::optional<std::string> explain_unsupported(const File& file, std::string_view head) {
  const std::string extension = file.extension();
  const bool json = trim(head).starts_with('{');
  if (head.starts_with("version https://git-lfs")) return "this is a Git LFS pointer: 'git lfs pull' fetches the file";
  if (json && (contains(head, "llvm.coverage.json") || (contains(head, "\"data\"") && contains(head, "\"segments\"")) ||
               contains(head, "\"files\":[{\"branches\":[["))) {
    return "this is llvm-cov's JSON: write lcov with 'llvm-cov export -format=lcov', once for each test";
  }
  if (json && contains(head, "\"scriptId\"") && contains(head, "\"ranges\""))
    return "this is V8's JSON: write lcov with 'node --test --experimental-test-coverage --test-reporter=lcov', once "
           "for each test";
  if (json && contains(head, "\"statementMap\""))
    return "this is Istanbul's JSON: write lcov with its reporter 'lcovonly', once for each test";
  if (json && (contains(head, "gcovr/summary_format_version") || contains(head, "\"line_percent\"")))
    return "this is gcovr's summary, which has no lines: use gcovr's --json or --lcov, once for each test";
  if (xml_root_name(head) == "coverage" && contains(head, "<project"))
    return "this is Clover's XML: write Cobertura XML or lcov, once for each test";
  if (is_one_of(extension, {".profraw", ".profdata"}))
    return "this is LLVM's raw profile: write lcov with 'llvm-cov export -format=lcov', once for each test";
  if (extension == ".exec" && head.starts_with("\x01\xC0\xC0"))
    return "this is JaCoCo's binary data: write XML with 'jacococli report --xml', once for each test";
  if (file.plain_name() == "gzoltar.ser")
    return "this is GZoltar's binary data: its command faultLocalizationReport writes sfl/txt";
  if (is_one_of(extension, {".xls", ".xlsb", ".ods"}))
    return "this kind of spreadsheet is not read: save it as .xlsx or CSV";
  if (is_one_of(extension, {".7z", ".rar"})) return "this kind of archive is not read: unpack it first";
  return std::nullopt;
}

}  // namespace doric
