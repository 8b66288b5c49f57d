// Tables of features, as outside sources of a plan.
#pragma once

#include "host/methods/outside_rankings.hpp"

namespace doric {

// Returns the NAME of `[NAME=]PATTERN`, or `features` if there is none.
std::string features_name(std::string_view definition);
// The pattern gives each version's table, or one table for all.
Method features_source(std::string_view definition, const HowToRead& how);
// Returns features that are given as the text of a table.
Method features_from_text(std::string_view text, const std::string& columns);

}  // namespace doric
