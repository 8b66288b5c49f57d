// The two kinds of file behind ranking_file.hpp.
#pragma once

#include "io/rankings/ranking_file.hpp"

namespace doric {

// What the headings of a table, and the fields of a JSON object, may be called.
bool is_unit_heading(std::string_view text);
bool is_score_heading(std::string_view text);
bool is_rank_heading(std::string_view text);
bool is_version_heading(std::string_view text);
bool is_project_heading(std::string_view text);
bool is_class_heading(std::string_view text);

// The whole name of a method whose class is given apart. A name that is whole already stays as it is.
std::string in_class(std::string_view owner, std::string_view name);

// With `by_version`, each gives nothing for a file that names no versions. Without, the one list has the key "".
std::optional<RankingsByVersion> read_json_ranking(const File& file, const RankingRequest& request, bool by_version);
std::optional<RankingsByVersion> read_text_ranking(const File& file, const RankingRequest& request, bool by_version);

}  // namespace doric
