// Reads and writes run.json, and compares the settings of two runs.
#pragma once

#include "host/eval/run_record.hpp"

namespace doric {

inline constexpr std::string_view run_json_start = "{\n  \"format_version\"";

std::string to_json(const RunRecord& run);
RunRecord read_run_record(const std::string& path);

// One line for each setting or shared formula that differs, as in `ties: first -> worst`.
std::vector<std::string> differences(const RunRecord& from, const RunRecord& to);
// Returns those of the lines that are about rules of judging. Figures under different rules cannot be compared.
std::vector<std::string> differences_in_judging(const RunRecord& from, const RunRecord& to);
}  // namespace doric
