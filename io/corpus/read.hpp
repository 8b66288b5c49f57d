// Reads one input with its format's reader, and settles its outcomes.
#pragma once

#include "io/coverage/format.hpp"
#include "io/model/reshape.hpp"
#include "io/model/suspects.hpp"

namespace doric {

struct OutcomeOptions {
  FailingDigit failing = {};
  std::vector<File> given = {};  // by --outcomes, in place of those beside the input
  bool given_to_many = false;    // so they may be meant for other versions
  bool drop_unlisted_failures = false;
  TableOptions table = {};
  bool must_agree = false;            // set if reports that disagree would be those of different versions
  bool with_failures = false;         // set if the failures' stack traces are wanted too
  bool frames_will_count = false;     // set if those add to the coverage, which read_input() leaves to its caller
  bool more_failures_follow = false;  // set if --failures will give other stack traces
};

Version read_input(const Input& input, const OutcomeOptions& options);
ScoredPart read_scored_part(const Input& input, const OutcomeOptions& options);

// Reads only as much as scoring needs. `add_faults` is called before the version is reshaped.
Suspects read_suspects(const Input& input, const OutcomeOptions& options, const Reshaper& reshaper,
                       const std::function<void(Version&)>& add_faults);

// The same for a version that has been read before, and has its outcomes.
Version apply_outcomes(Version version, const OutcomeOptions& options);

}  // namespace doric
