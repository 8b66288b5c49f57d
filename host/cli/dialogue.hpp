// The conversation of `doric inspect`, on a terminal or through a pipe.
#pragma once

#include "host/search/search.hpp"
#include "io/source_tree.hpp"

namespace doric::cli {

// Ends with a fault, `quit`, the end of the input or Ctrl-C, and then prints how to resume. `source` may be null.
void hold_dialogue(std::string_view name, const Version& version, Search& search, SourceTree* source);

}  // namespace doric::cli
