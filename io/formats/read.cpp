#include "io/formats/read.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "io/outcomes/join.hpp"

namespace doric {
namespace {

// Reads the files only if they turn out to matter.
class LazyOutcomes {
 public:
  LazyOutcomes(std::span<const File> beside, const OutcomeOptions& options)
      : files_(options.given.empty() ? beside : options.given), failing_(options.failing) {}

  const TestOutcomes* get() {
    if (!read_ && !files_.empty()) read_ = read_outcomes(files_, failing_);
    return read_ ? &*read_ : nullptr;
  }

 private:
  std::span<const File> files_;
  FailingDigit failing_;
  std::optional<TestOutcomes> read_;
};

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

}  // namespace

Version read_input(const Input& input, const OutcomeOptions& options) {
  LazyOutcomes outcomes(input.outcomes, options);
  const bool replaced = !options.given.empty() && !options.drop_unlisted_failures;
  Reading reading = input.format->read(input, {options.failing, [&] { return outcomes.get(); }, replaced});
  Version& version = reading.version;
  if (version.failed.size() == version.covered.rows()) {
    revise_own_outcomes(reading, outcomes, options);
  } else if (outcomes.get() != nullptr) {
    join_outcomes(reading, *outcomes.get());
  } else {
    throw InputError(input.files[0].path(), 0,
                     fmt::format("this {} has no outcomes, and none lie beside it: give --outcomes FILE, with JUnit "
                                 "XML, a table or a list of the failing tests{}",
                                 version.read_summary.format,
                                 version.covered.rows() == 1 && !reading.advice.empty() ? "; " + reading.advice : ""));
  }
  return std::move(version);
}

ScoredPart read_scored_part(const Input& input, const OutcomeOptions& options) {
  if (input.format->read_scored_part != nullptr && options.given.empty() && !options.drop_unlisted_failures)
    return input.format->read_scored_part(input);
  Version version = read_input(input, options);
  SuspectColumns columns = gather_suspects(version);
  return {std::move(version), std::move(columns)};
}

Suspects read_suspects(const Input& input, const OutcomeOptions& options, const Reshaper& reshaper,
                       const std::function<void(Version&)>& add_faults) {
  if (reshaper.changes_versions()) {
    Version version = read_input(input, options);
    add_faults(version);
    reshaper.apply(version, input.files[0].path());
    return find_suspects(version);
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
  return std::move(reading.version);
}

}  // namespace doric
