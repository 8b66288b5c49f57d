#include "io/rankings/ranking_file.hpp"

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/base/words.hpp"
#include "io/files/text_stream.hpp"
#include "io/rankings/ranking_layouts.hpp"

namespace doric {
namespace {

std::optional<RankingsByVersion> read(const File& file, const RankingRequest& request, bool by_version) {
  const std::string head = read_head(file);
  const std::string_view start = trim(head);
  const bool is_list = start.starts_with('[') && contains("\"{[]", trim(start.substr(1)).substr(0, 1));
  if (start.starts_with('{') || is_list || (file.extension() == ".json" && !start.empty()))
    return read_json_ranking(file, request, by_version);
  if (!request.pointer.empty())
    throw InputError(file.path(), 1, "this is not JSON, so it has no " + quote(request.pointer));
  return read_text_ranking(file, request, by_version);
}

}  // namespace

bool is_unit_heading(std::string_view text) {
  return is_one_of(heading_key(text), {"name", "unit", "units", "statement", "component", "element", "entity",
                                       "location", "line", "method", "methodname", "function", "signature"});
}

bool is_score_heading(std::string_view text) {
  return heading_key(text).starts_with("susp") ||
         is_one_of(heading_key(text), {"score", "value", "probability", "prediction", "confidence"});
}

bool is_rank_heading(std::string_view text) { return is_one_of(heading_key(text), {"rank", "position", "place"}); }

bool is_version_heading(std::string_view text) {
  return is_one_of(heading_key(text), {"version", "bug", "bugid", "bugname", "versionid", "defect", "instanceid"});
}

bool is_project_heading(std::string_view text) {
  return is_one_of(heading_key(text), {"project", "projectname", "pid"});
}

bool is_class_heading(std::string_view text) { return is_one_of(heading_key(text), {"class", "classname"}); }

std::string in_class(std::string_view owner, std::string_view name) {
  const std::string_view head = name.substr(0, name.find('('));
  const std::string simple_owner(owner.substr(owner.find_last_of("./$") + 1));
  const bool is_whole = find_any(head, "#:/") != std::string_view::npos || contains(head, simple_owner + ".");
  // A learner's table may have its labels under `class`.
  return is_whole || std::ranges::none_of(owner, is_letter) ? std::string(name)
                                                            : std::string(owner) + "." + std::string(name);
}

RankingList read_ranking(const File& file, const RankingRequest& request) {
  return std::move((*read(file, request, false))[""]);
}

std::optional<RankingsByVersion> read_rankings_by_version(const File& file, const RankingRequest& request) {
  return read(file, request, true);
}

}  // namespace doric
