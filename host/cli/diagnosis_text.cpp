#include "host/cli/diagnosis_text.hpp"

#include <fmt/format.h>

#include <ranges>

#include "host/cli/terminal.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"

namespace doric::cli {
namespace {

using Escape = std::string (*)(std::string_view text);

std::string as_printable(std::string_view text) { return printable(text); }

std::string header(const Diagnosis& diagnosis, Escape escape, std::string_view bullet, std::string_view after_heading) {
  std::string text;
  const auto add_list = [&](std::string_view what, const std::vector<std::string>& items) {
    constexpr std::size_t most_named = 10;
    if (items.empty()) return;
    text += fmt::format("{} {}:{}", counted(items.size(), "test"), what, after_heading);
    for (const std::string& item : items | std::views::take(most_named))
      text += fmt::format("{}{}\n", bullet, escape(item));
    if (items.size() > most_named) text += fmt::format("{}and {} more\n", bullet, items.size() - most_named);
    text += "\n";
  };
  std::vector<std::string> failures;
  failures.reserve(diagnosis.failures.size());
  for (const RecordingNotes::FailedTest& test : diagnosis.failures)
    failures.push_back(test.name + (test.message.empty() ? "" : ": ") + test.message);
  add_list("failed", failures);
  add_list("passed only on a rerun", diagnosis.reruns);
  if (!diagnosis.common_evidence.empty()) text += "For every entry: " + escape(diagnosis.common_evidence) + ".\n\n";
  return text;
}

// The indent makes this a block of code in Markdown, where nothing in it is markup.
std::string excerpt_as_text(const Entry& entry) {
  std::string text;
  for (const ExcerptLine& line : entry.excerpt) {
    if (line.follows_gap) text += "         ... |\n";
    text += fmt::format("     {} {:5} {}{}{}\n", line.mark, line.number, line.is_changed ? '+' : '|',
                        line.text.empty() ? "" : " ", printable(line.text));
  }
  return text;
}

std::string in_function(const ShownSuspect& suspect) {
  return suspect.place.function.empty() ? "" : " in " + suspect.place.function;
}

}  // namespace

std::string diagnosis_as_text(const Diagnosis& diagnosis) {
  std::string text = header(diagnosis, as_printable, "  - ", "\n");
  for (std::size_t number = 0; const Entry& entry : diagnosis.entries) {
    text += fmt::format("{:3}. {}{}\n{}", ++number, strong(printable(entry.best.where())),
                        printable(in_function(entry.best)), excerpt_as_text(entry));
    text += entry.evidence.empty() ? "\n" : "     " + printable(entry.evidence) + "\n\n";
  }
  if (!diagnosis.changed_below.empty()) return text + printable(diagnosis.changed_below) + "\n";
  return text.substr(0, text.empty() ? 0 : text.size() - 1);
}

std::string diagnosis_as_markdown(const Diagnosis& diagnosis) {
  if (!diagnosis.problem.empty()) return "Doric has no suspects: " + escape_markdown(diagnosis.problem) + ".\n";
  std::string text =
      (diagnosis.failures.empty() ? "No test failed.\n\n" : "") + header(diagnosis, escape_markdown, "- ", "\n\n");
  for (std::size_t number = 0; const Entry& entry : diagnosis.entries) {
    text += fmt::format("### {}. {}\n\n", ++number, escape_markdown(entry.best.where() + in_function(entry.best)));
    if (!entry.excerpt.empty()) text += excerpt_as_text(entry) + "\n";
    if (!entry.evidence.empty()) text += escape_markdown(entry.evidence) + "\n\n";
  }
  return text + (diagnosis.changed_below.empty() ? "" : escape_markdown(diagnosis.changed_below) + "\n");
}

std::string suspect_message(const ShownSuspect& suspect) {
  return fmt::format("suspect {}{}{}: {}", suspect.rank, suspect.place.function.empty() ? "" : ",",
                     in_function(suspect), join(suspect.evidence(), "; "));
}

std::string diagnosis_as_gnu(const Diagnosis& diagnosis) {
  std::string text;
  for (const ShownSuspect& suspect : diagnosis.suspects) {
    const std::string place = suspect.where();
    // CI services take a line that starts with `::` or `##` for a command.
    if (trim(place).starts_with(':') || trim(place).starts_with('#')) text += "./";
    text += printable(place + ": " + suspect_message(suspect)) + "\n";
  }
  return text;
}

}  // namespace doric::cli
