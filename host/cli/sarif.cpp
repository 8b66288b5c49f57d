#include "host/cli/sarif.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "host/cli/diagnosis_text.hpp"
#include "host/cli/terminal.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"

namespace doric::cli {
namespace {

namespace fs = std::filesystem;

bool leads_outside(const fs::path& relative) { return relative.empty() || *relative.begin() == ".."; }

// Outside a repository, the root is the working folder if that holds the source, and else the source's own folder.
fs::path repository_root(const fs::path& source) {
  std::error_code ignored;
  for (fs::path folder = source; folder.has_relative_path(); folder = folder.parent_path()) {
    if (fs::exists(folder / ".git", ignored)) return folder;
  }
  return leads_outside(source.lexically_relative(fs::current_path())) ? source : fs::current_path();
}

std::string as_uri(std::string_view path) {
  std::string uri;
  for (const char c : path)
    uri += is_letter(c) || is_digit(c) || contains("-._~/", {&c, 1})
               ? std::string(1, c)
               : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return uri;
}

// In a message, brackets would make a link, and braces a placeholder.
std::string sarif_text(std::string_view text) {
  std::string escaped;
  for (const char c : text)
    escaped.append(contains("[]\\", {&c, 1}) ? "\\" : "").append(c == '{' || c == '}' ? 2 : 1, c);
  return json_string(escaped);
}

// The fingerprint is of the line's text, so that an alert stays the same when lines are added above it. Equal lines of
// one function are told apart by their order in the file.
std::string fingerprint(const ShownSuspect& suspect, const std::string& uri) {
  const std::string_view text = suspect.file == nullptr ? suspect.unit : trim(suspect.file->line(suspect.place.line));
  std::size_t occurrence = 1;
  for (std::uint32_t line = 1; suspect.file != nullptr && line < suspect.place.line; ++line)
    occurrence += trim(suspect.file->line(line)) == text ? 1 : 0;
  return fmt::format("{:016x}:{}", hash_bytes(text, hash_bytes(uri + ":" + suspect.place.function)), occurrence);
}

std::string as_result(const ShownSuspect& suspect, const std::string& uri) {
  return fmt::format(R"(
    {{"ruleId": "suspect", "level": "{}", "rank": {:.3f}, "message": {{"text": {}}},
     "locations": [{{"physicalLocation": {{"artifactLocation": {{"uri": "{}"}}, "region": {{"startLine": {}}}}},
                    "logicalLocations": [{{"fullyQualifiedName": {}}}]}}],
     "partialFingerprints": {{"primaryLocationLineHash": "{}"}}}})",
                     suspect.rank <= 3 ? "warning" : "note", 100.0 / static_cast<double>(suspect.rank),
                     sarif_text(suspect_message(suspect)), uri, std::max(suspect.place.line, 1U),
                     json_string(suspect.place.function.empty() ? suspect.unit : suspect.place.function),
                     fingerprint(suspect, uri));
}

}  // namespace

std::string diagnosis_as_sarif(const Diagnosis& diagnosis, const std::string& source) {
  const fs::path folder = fs::weakly_canonical(fs::absolute(source.empty() ? "." : source));
  const fs::path root = repository_root(folder);
  std::vector<std::string> results;
  for (const ShownSuspect& suspect : diagnosis.suspects) {
    const std::string& file = suspect.file == nullptr ? suspect.place.file : suspect.file->path();
    const fs::path path = (folder / file).lexically_normal().lexically_relative(root);
    if (!file.empty() && !leads_outside(path)) results.push_back(as_result(suspect, as_uri(path.native())));
  }
  if (const std::size_t lost = diagnosis.suspects.size() - results.size(); lost > 0)
    warn(fmt::format("the SARIF leaves out {} with no file below {}", counted(lost, "suspect"), quote(root.native())));
  return fmt::format(R"({{
  "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
  "version": "2.1.0",
  "runs": [{{"tool": {{"driver": {{"name": "Doric", "version": "{}", "rules": [
    {{"id": "suspect", "shortDescription": {{"text": "Failing tests point at this code."}},
     "fullDescription": {{"text": "The tests that fail run this line, and it ranks high among the lines that they run."}},
     "help": {{"text": "Read the suspects in the order of their ranks, beside the messages of the failing tests."}}}}]}}}},
    "invocations": [{{"executionSuccessful": {}}}], "results": [{}
  ]}}]
}}
)",
                     DORIC_VERSION, diagnosis.problem.empty(), join(results, ","));
}

}  // namespace doric::cli
