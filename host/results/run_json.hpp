// Reads and writes run.json, and compares the settings of two runs.
#pragma once

#include "host/engine/run_record.hpp"

namespace doric {

inline constexpr std::string_view run_json_start = "{\n  \"format_version\"";

std::string to_json(const RunRecord& run);
RunRecord read_run_record(const std::string& path);

// One line for each setting or shared formula that differs, as in `ties: first -> worst`.
std::vector<std::string> differences(const RunRecord& from, const RunRecord& to);
// A setting's value as a person would write it.
std::string setting_text(std::string_view json);

}  // namespace doric
