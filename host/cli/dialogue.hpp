// The conversation of `doric inspect`, on a terminal or through a pipe.
#pragma once

#include "host/rank/search.hpp"
#include "io/model/source_tree.hpp"

namespace doric::cli {

// Ends when the faults that were found explain every failing test, or with `quit`, the end of the input or Ctrl-C. It
// then prints how to resume. `source` may be null.
void hold_dialogue(std::string_view name, const Version& version, Search& search, SourceTree* source);

}  // namespace doric::cli
