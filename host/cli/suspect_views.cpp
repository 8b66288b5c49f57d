#include "host/cli/suspect_views.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/cli/table.hpp"
#include "host/cli/terminal.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"

namespace doric::cli {
namespace {

std::string file_and_line(const ShownSuspect& suspect) {
  return suspect.place.line == 0 || suspect.place.file.empty()
             ? suspect.unit
             : fmt::format("{}:{}", suspect.place.file, suspect.place.line);
}

std::string evidence(const ShownSuspect& suspect) {
  const RankedUnit& ranked = suspect.ranked;
  return fmt::format("run by {} of {} failing and {} of {} passing tests{}{}", ranked.ef, ranked.ef + ranked.nf,
                     ranked.ep, ranked.ep + ranked.np, suspect.reason.empty() ? "" : "; ", suspect.reason);
}

std::string message(const ShownSuspect& suspect, std::size_t rank) {
  return fmt::format("suspect {}{}{}: {}", rank, suspect.place.function.empty() ? "" : ", in ", suspect.place.function,
                     evidence(suspect));
}

// Neighbours in the ranking and in one function, between which the counts of tests cannot choose.
bool is_one_block(const ShownSuspect& a, const ShownSuspect& b) {
  return a.place.shares_function_with(b.place) && a.place.line != 0 && a.ranked.ef == b.ranked.ef &&
         a.ranked.ep == b.ranked.ep;
}

std::string block_as_text(std::vector<ShownSuspect> block, std::size_t rank) {
  const ShownSuspect best = block[0];
  std::string text = fmt::format("{:3}. {}{}{}\n", rank, strong(printable(file_and_line(best))),
                                 best.place.function.empty() ? "" : " in ", printable(best.place.function));
  std::ranges::stable_sort(block, {}, [](const ShownSuspect& suspect) { return suspect.place.line; });
  std::size_t indent = std::string::npos;
  for (const ShownSuspect& suspect : block) indent = std::min(indent, suspect.source.find_first_not_of(' '));
  for (const ShownSuspect& suspect : block) {
    if (suspect.source.empty() && block.size() == 1) break;
    text += fmt::format("     {} {:5} | {}\n", suspect.unit == best.unit ? '>' : ' ', suspect.place.line,
                        printable(suspect.source.substr(std::min(indent, suspect.source.size()))));
  }
  return text + "     " + printable(evidence(best)) + "\n";
}

std::string as_uri(std::string_view path) {
  std::string uri = path.starts_with('/') ? "file://" : "";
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

std::string sarif_location(const ShownSuspect& suspect) {
  const SourcePlace& place = suspect.place;
  std::string logical = fmt::format(R"("logicalLocations": [{{"fullyQualifiedName": {}}}])",
                                    json_string(place.function.empty() ? suspect.unit : place.function));
  if (place.file.empty()) return logical;
  return fmt::format(R"("physicalLocation": {{"artifactLocation": {{"uri": "{}"}}{}}}, {})", as_uri(place.file),
                     place.line == 0 ? "" : fmt::format(R"(, "region": {{"startLine": {}}})", place.line), logical);
}

}  // namespace

std::vector<ShownSuspect> show_suspects(const Version& version, std::span<const RankedUnit> ranking,
                                        const Explanations& explanations, SourceTree* source) {
  std::vector<ShownSuspect> shown;
  shown.reserve(ranking.size());
  for (const RankedUnit& ranked : ranking) {
    ShownSuspect& suspect =
        shown.emplace_back(ShownSuspect{ranked,
                                        std::string(version.units[ranked.unit]),
                                        {version, ranked.unit},
                                        "",
                                        explanations.empty() ? "" : explanations[ranked.unit].reason});
    const SourceFile* file = source == nullptr ? nullptr : source->find(locate(suspect.unit));
    if (file != nullptr && file->has_line(suspect.place.line)) suspect.source = file->shown_line(suspect.place.line);
  }
  return shown;
}

std::string suspects_as_text(std::span<const ShownSuspect> suspects) {
  std::string text;
  for (auto first = suspects.begin(), end = first; first != suspects.end(); first = end) {
    end =
        std::find_if(first + 1, suspects.end(), [&](const ShownSuspect& next) { return !is_one_block(*first, next); });
    text.append(text.empty() ? "" : "\n")
        .append(block_as_text({first, end}, static_cast<std::size_t>(first - suspects.begin()) + 1));
  }
  return text;
}

std::string suspects_as_gnu(std::span<const ShownSuspect> suspects) {
  std::string text;
  for (std::size_t rank = 0; const ShownSuspect& suspect : suspects) {
    const std::string place = file_and_line(suspect);
    // CI services take a line that starts with `::` or `##` for a command.
    if (trim(place).starts_with(':') || trim(place).starts_with('#')) text += "./";
    text += printable(place + ": " + message(suspect, ++rank)) + "\n";
  }
  return text;
}

std::string suspects_as_markdown(std::span<const ShownSuspect> suspects) {
  Table table{{"Rank", "Place", "Function", "Source", "Why"}};
  for (const ShownSuspect& suspect : suspects)
    table.rows.push_back({table.rows.size() + 1, file_and_line(suspect), suspect.place.function, trim(suspect.source),
                          evidence(suspect)});
  return table.markdown();
}

std::string suspects_as_sarif(std::span<const ShownSuspect> suspects) {
  std::vector<std::string> results;
  for (const ShownSuspect& suspect : suspects) {
    const std::size_t rank = results.size() + 1;
    results.push_back(fmt::format(R"(
    {{"ruleId": "suspect", "level": "{}", "rank": {:.3f}, "message": {{"text": {}}}, "locations": [{{{}}}]}})",
                                  rank <= 3 ? "warning" : "note", 100.0 / static_cast<double>(rank),
                                  sarif_text(message(suspect, rank)), sarif_location(suspect)));
  }
  return fmt::format(R"({{
  "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
  "version": "2.1.0",
  "runs": [{{"tool": {{"driver": {{"name": "Doric", "version": "{}", "rules": [
    {{"id": "suspect", "shortDescription": {{"text": "Failing tests point at this code."}}}}]}}}}, "results": [{}
  ]}}]
}}
)",
                     DORIC_VERSION, join(results, ","));
}

}  // namespace doric::cli
