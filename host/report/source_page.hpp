// The page of `doric rank --html`: the source, with suspects shaded by rank.
#pragma once

#include "host/rank/ranking.hpp"
#include "io/model/source_tree.hpp"

namespace doric {

struct SourcePage {
  std::string html;
  std::size_t unplaced = 0;  // suspects whose line was not found in the source
};

// The first `listed` units of the ranking head the page, linked to their lines.
SourcePage make_source_page(std::string_view version_name, std::string_view method, const Names& units,
                            std::span<const RankedUnit> ranking, std::size_t listed, SourceTree& source);

}  // namespace doric
