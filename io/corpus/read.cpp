#include "io/corpus/read.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/outcomes/cover_frames.hpp"
#include "io/outcomes/failures.hpp"
#include "io/outcomes/join.hpp"

namespace doric {
namespace {

// Reads the files only if they turn out to matter.
class LazyOutcomes {
 public:
  LazyOutcomes(std::span<const File> beside, const OutcomeOptions& options)
      : files_(options.given.empty() ? beside : options.given), options_(options) {}

  const TestOutcomes* get() {
    if (!read_ && !files_.empty())
      read_ = read_outcomes(files_, options_.failing, !options_.given.empty(), options_.table.outcome_columns);
    if (read_ && options_.must_agree && !read_->disagreement.empty()) {
      throw InputError(read_->sources, 0,
                       "these reports disagree, and none is named after a version; a pattern with {version}, {project} "
                       "or {id} can name each version's report");
    }
    return read_ ? &*read_ : nullptr;
  }

 private:
  std::span<const File> files_;
  const OutcomeOptions& options_;
  std::optional<TestOutcomes> read_;
};

// A runner writes its report as the tests end, so one that is older than all coverage is from another run.
void note_old_outcomes(const Input& input, Version& version) {
  constexpr double most_hours = 1;
  const auto coverage_time = std::ranges::min(input.files, {}, &File::modified).modified();
  const File report = std::ranges::max(input.outcomes, {}, &File::modified);
  if (!coverage_time || !report.modified()) return;
  const double hours = static_cast<double>(*coverage_time - *report.modified()) / 3600;
  if (hours <= most_hours) return;
  version.note(WarningKind::old_outcomes,
               fmt::format("{} was written {} earlier; if it is from this run, name it with --outcomes", report.path(),
                           hours < 48 ? counted(std::lround(hours), "hour") : counted(std::lround(hours / 24), "day")));
}

void revise_own_outcomes(Reading& reading, LazyOutcomes& lazy, const OutcomeOptions& options) {
  if (options.given.empty() && !options.drop_unlisted_failures) return;
  const TestOutcomes* outcomes = lazy.get();
  if (outcomes == nullptr) {
    reading.version.note(WarningKind::outcomes_unused, "there is no list of its failing tests");
  } else if (options.given_to_many && !outcomes_fit(reading.version, *outcomes)) {
    reading.version.note(WarningKind::outcomes_unused, outcomes->path + " names none of its tests");
  } else {
    options.drop_unlisted_failures ? drop_unlisted_failures(reading, *outcomes) : join_outcomes(reading, *outcomes);
  }
}

// A report that was not needed for the outcomes must not make the version unreadable, nor count if it is another's.
void find_failures(Version& version, LazyOutcomes& lazy) {
  if (!version.failures.empty()) return;
  try {
    const TestOutcomes* outcomes = lazy.get();
    if (outcomes == nullptr) return;
    if (version.tests.size() == 0 || outcomes_fit(version, *outcomes)) return set_failures(version, *outcomes);
    version.read_summary.assume(outcomes->sources +
                                " names none of the tests, so its stack traces were not used; "
                                "--failures takes them all the same");
  } catch (const InputError& error) {
    version.note(WarningKind::broken_report, to_utf8(error.what()));
  }
}

void require_a_covered_failure(Reading& reading, const OutcomeOptions& options) {
  if (!reading.no_covered_failure) return;
  if (options.frames_will_count && (options.more_failures_follow || cover_frames(reading.version) > 0)) return;
  throw InputError(*reading.no_covered_failure);
}

// Gives the input's name to a failure that arose far from the reader, such as that of a limit.
template <class Read>
auto naming_the_file(const Input& input, Read read) {
  try {
    return read();
  } catch (const InputError&) {
    throw;
  } catch (const Error& error) {
    throw InputError(input.files[0].path(), 0, error.what());
  } catch (const std::bad_alloc&) {
    throw InputError(input.files[0].path(), 0, "there is not enough memory to read it");
  }
}

}  // namespace

Version read_input(const Input& input, const OutcomeOptions& options) {
  LazyOutcomes outcomes(input.outcomes, options);
  const bool replaced = !options.given.empty() && !options.drop_unlisted_failures;
  const ReadHints hints{options.failing, [&] { return outcomes.get(); }, replaced, options.table,
                        options.with_failures};
  Reading reading = naming_the_file(input, [&] { return input.format->read(input, hints); });
  Version& version = reading.version;
  if (version.failed.size() == version.covered.rows()) {
    revise_own_outcomes(reading, outcomes, options);
  } else if (outcomes.get() != nullptr) {
    join_outcomes(reading, *outcomes.get());
    if (options.given.empty()) note_old_outcomes(input, version);
  } else {
    throw InputError(input.files[0].path(), 0,
                     fmt::format("this {} has no outcomes, and none lie beside it: give --outcomes FILE, with JUnit "
                                 "XML, a runner's log, a table or a list of the failing tests{}",
                                 version.read_summary.format,
                                 version.covered.rows() == 1 && !reading.advice.empty() ? "; " + reading.advice : ""));
  }
  if (options.with_failures) find_failures(version, outcomes);
  require_a_covered_failure(reading, options);
  return std::move(version);
}

ScoredPart read_scored_part(const Input& input, const OutcomeOptions& options) {
  const bool needs_other_files =
      !options.given.empty() || options.drop_unlisted_failures || (options.with_failures && !input.outcomes.empty());
  if (input.format->read_scored_part != nullptr && !needs_other_files) {
    auto part = naming_the_file(input, [&] { return input.format->read_scored_part(input, options.with_failures); });
    if (part) return std::move(*part);
  }
  Version version = read_input(input, options);
  if (options.frames_will_count) cover_frames(version);
  SuspectColumns columns = gather_suspects(version);
  return {std::move(version), std::move(columns)};
}

Suspects read_suspects(const Input& input, const OutcomeOptions& options, const Reshaper& reshaper,
                       const std::function<void(Version&)>& add_faults) {
  if (reshaper.changes_versions()) {
    Version version = read_input(input, options);
    add_faults(version);
    if (options.frames_will_count) cover_frames(version);
    reshaper.apply(version, input.files[0].path());
    return find_scored_suspects(version);
  }
  auto [version, columns] = read_scored_part(input, options);
  add_faults(version);
  note_repeated_names(version, columns.units);
  return make_suspects(version, std::move(columns));
}

Version apply_outcomes(Version version, const OutcomeOptions& options) {
  LazyOutcomes outcomes({}, options);
  Reading reading{std::move(version)};
  revise_own_outcomes(reading, outcomes, options);
  if (options.with_failures) find_failures(reading.version, outcomes);
  require_a_covered_failure(reading, options);
  return std::move(reading.version);
}

}  // namespace doric
