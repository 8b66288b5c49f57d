// The conversation of `doric inspect`, on a terminal or through a pipe.
#pragma once

#include "host/engine/search.hpp"
#include "io/source_tree.hpp"

namespace doric::cli {

// Ends with a fault, `quit`, the end of the input or Ctrl-C, and then prints how to resume. `source` may be null.
// With `goes_on`, a fault ends it only if no failing test is left unexplained.
void hold_dialogue(std::string_view name, const Version& version, Search& search, SourceTree* source, bool goes_on);

}  // namespace doric::cli
