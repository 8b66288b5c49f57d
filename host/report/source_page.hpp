// The page of `--html`: the diagnosis, and below them the source with suspects shaded by rank.
#pragma once

#include "host/report/diagnosis.hpp"

namespace doric {

struct SourcePage {
  std::string html;
  std::size_t suspects = 0;
  std::size_t unplaced = 0;  // suspects whose line was not found in the source
};

SourcePage make_source_page(std::string_view version_name, std::string_view method, const RankedVersion& ranked,
                            const Diagnosis& diagnosis, SourceTree& source);

}  // namespace doric
