#include "host/cli/dialogue.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <set>

#include "host/cli/terminal.hpp"
#include "host/rank/source_place.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"
#include "io/model/unit_lookup.hpp"

namespace doric::cli {
namespace {

enum class Answer : std::uint8_t { innocent, faulty, skip, block, function, undo, quit };
constexpr std::array<std::string_view, 7> answer_words{"innocent", "faulty", "skip", "block",
                                                       "function", "undo",   "quit"};
constexpr std::size_t most_listed = 5;
constexpr std::uint32_t context_lines = 3;

volatile std::sig_atomic_t interrupted = 0;

// Without SA_RESTART, Ctrl-C ends the wait for input, so the way to resume is still printed.
void leave_on_interrupt() {
  struct sigaction action{};
  action.sa_handler = [](int) { interrupted = 1; };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  ::sigaction(SIGINT, &action, nullptr);
}

std::optional<std::string> read_line() {
  std::string line;
  while (interrupted == 0) {
    const int c = std::getchar();
    if (c == '\n' || (c == EOF && !line.empty() && interrupted == 0)) return line;
    if (c == EOF) break;
    if (line.size() < 200) line += static_cast<char>(c);
  }
  return std::nullopt;
}

Answer ask(bool has_suspect) {
  const bool typed = ::isatty(STDIN_FILENO) != 0;
  while (true) {
    print(has_suspect ? "[i]nnocent, [f]aulty, [s]kip, [u]ndo or [q]uit? " : "[u]ndo or [q]uit? ");
    const auto line = read_line();
    if (!line || !typed) print(printable(trim(line.value_or(""))) + "\n");
    if (!line) return Answer::quit;
    const std::string word = lower(trim(*line));
    if (word.empty()) continue;
    const auto* found = std::find_if(answer_words.begin() + (has_suspect ? 0 : static_cast<int>(Answer::undo)),
                                     answer_words.end(), [&](std::string_view each) { return each.starts_with(word); });
    if (found != answer_words.end()) return static_cast<Answer>(found - answer_words.begin());
    print(quote(word) + " is not one of the answers.\n");
  }
}

// Recorders miss the line that throws, and coverage.py misses imports and shared fixtures.
bool may_have_gaps(const Version& version) {
  const auto is_gap = [](const InputWarning& note) {
    return note.kind == WarningKind::failing_test_left_out || note.kind == WarningKind::failing_test_covers_nothing ||
           note.kind == WarningKind::lines_traced_once;
  };
  return !version.failures.empty() || contains(version.read_summary.format, "coverage.py") ||
         std::ranges::any_of(version.notes, is_gap);
}

class Dialogue {
 public:
  Dialogue(const Version& version, Search& search, SourceTree* source)
      : version_(version), search_(search), source_(source) {}

  void hold() {
    for (bool going_on = true; going_on;) {
      show_deductions();
      const RankedUnit* suspect = search_.current();
      if (suspect != nullptr) {
        show_suspect(*suspect);
      } else {
        print(search_.ranking().empty() ? "\nNo suspect is left.\n"
                                        : "\nNo suspect is left but those that you skipped.\n");
      }
      going_on = act(ask(suspect != nullptr), suspect);
    }
    show_resumption();
  }

 private:
  std::string name(std::uint32_t unit) const { return printable(version_.units[unit]); }
  std::string test_name(const FailureCauses& failure) const { return printable(version_.test_name(failure.test)); }

  bool act(Answer answer, const RankedUnit* suspect) {
    switch (answer) {
      case Answer::innocent: search_.clear_current(); return true;
      case Answer::skip: search_.skip_current(); return true;
      case Answer::block:
      case Answer::function: {
        const std::size_t cleared = answer == Answer::block ? search_.clear_block() : search_.clear_function();
        print("Cleared " + counted(cleared, "suspect") + ".\n");
        return true;
      }
      case Answer::undo: {
        const auto unit = search_.undo();
        print(unit ? "Took back your answer on " + name(*unit) + ".\n" : "There is nothing to undo.\n");
        return true;
      }
      case Answer::faulty:
        print(fmt::format("\nFault found: {}, after {}.\n", strong(name(suspect->unit)),
                          counted(search_.cleared().size(), "innocent unit")));
        search_.blame_current();
        show_unexplained();
        return !search_.failures().empty();
      case Answer::quit: return false;
    }
    return false;
  }

  void show_unexplained() const {
    const std::span<const FailureCauses> failures = search_.failures();
    if (failures.empty()) return print("Every failing test runs a fault that you found.\n");
    print(fmt::format("Still unexplained: {}.\n", counted(failures.size(), "failing test")));
    show_failures(failures);
  }

  void show_failures(std::span<const FailureCauses> failures) const {
    for (const FailureCauses& failure : failures.first(std::min(failures.size(), most_listed)))
      print(fmt::format("  failing: {} ({})\n", test_name(failure), counted(failure.causes, "possible cause")));
    if (failures.size() > most_listed) print(fmt::format("  and {} more\n", failures.size() - most_listed));
  }

  // Each is said once, and again if an undo took it back in between.
  void show_deductions() {
    std::set<std::string> holding;
    std::set<std::uint32_t> certain;
    for (const FailureCauses& failure : search_.failures()) {
      if (failure.causes == 0) {
        holding.insert(fmt::format(
            "The failing test {} has no possible cause left: a cleared unit is faulty after all, or code is missing.",
            test_name(failure)));
      } else if (failure.causes == 1 && certain.insert(failure.last_cause).second) {
        holding.insert(
            fmt::format(fmt::runtime(may_have_gaps(version_)
                                         ? "{} is the only recorded cause left for {}, but the recording may miss code "
                                           "that the test depends on."
                                         : "{} is certain to be faulty: nothing else can have caused {} to fail."),
                        name(failure.last_cause), test_name(failure)));
      }
    }
    for (const std::string& deduction : holding) {
      if (!said_.contains(deduction)) print("\n" + strong(deduction) + "\n");
    }
    said_ = std::move(holding);
  }

  void show_suspect(const RankedUnit& suspect) {
    const auto place = static_cast<std::size_t>(&suspect - search_.ranking().data());
    const std::string* reason = search_.reason(suspect.unit);
    print(fmt::format("\nSuspect {} of {}: {}\n  {}{}; covered by {} failing and {} passing tests\n", place + 1,
                      search_.ranking().size(), strong(name(suspect.unit)),
                      reason != nullptr     ? "score " + suspect.score.text(3)
                      : suspect.probability ? fmt::format("probability {:.3g}", *suspect.probability)
                                            : "likelihood " + suspect.score.text(6),
                      suspect.tied > 1 ? ", tied with " + counted(suspect.tied - 1, "other") : "", suspect.ef,
                      suspect.ep));
    if (reason != nullptr && !reason->empty()) print("  why: " + printable(*reason) + "\n");
    std::vector<FailureCauses> failures;
    std::ranges::copy_if(search_.failures(), std::back_inserter(failures), [&](const FailureCauses& failure) {
      return version_.covered.get(failure.test, suspect.unit);
    });
    std::ranges::stable_sort(failures, {}, &FailureCauses::causes);
    show_failures(failures);
    if (source_ != nullptr) show_source(locate(version_.units[suspect.unit]));
  }

  void show_source(const Location& location) {
    const SourceFile* file = source_->find(location);
    if (file == nullptr) return print("  (the source folder has no line for it)\n");
    print("\n");
    const std::size_t last = std::min<std::size_t>(location.line + context_lines, file->lines());
    for (std::size_t line = location.line - std::min(location.line - 1, context_lines); line <= last; ++line) {
      const std::string text =
          fmt::format("  {} {:5} | {}", line == location.line ? '>' : ' ', line, printable(file->shown_line(line)));
      print((line == location.line ? strong(text) : text) + "\n");
    }
    print("\n");
  }

  void show_resumption() const {
    if (search_.cleared().empty()) return print("No unit was cleared, so there is nothing to resume.\n");
    std::string options;
    for (const std::uint32_t unit : search_.cleared())
      options += " --clear " + shell_word(unit_reference(version_, unit));
    print("To resume, add these options to 'doric inspect' or 'doric rank':\n " + options + "\n");
  }

  const Version& version_;
  Search& search_;
  SourceTree* source_;
  std::set<std::string> said_;
};

}  // namespace

void hold_dialogue(std::string_view name, const Version& version, Search& search, SourceTree* source) {
  leave_on_interrupt();
  print(fmt::format("{}: {}, {}.\n", printable(name), counted(search.failures().size(), "failing test"),
                    counted(search.ranking().size(), "suspect")));
  if (search.current() != nullptr && !SourcePlace(version, search.current()->unit).function.empty())
    print(
        "Answer 'function' to clear a suspect's whole function, or 'block' for its lines that the same tests cover.\n");
  Dialogue(version, search, source).hold();
}

}  // namespace doric::cli
