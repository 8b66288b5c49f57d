// What each fuzzer does with its bytes. A form feed parts the files of a format that has several.
#pragma once

#include <string_view>

namespace doric::fuzz {

void gzoltar(std::string_view bytes);
void tcm(std::string_view bytes);
void per_test(std::string_view bytes);
void outcomes(std::string_view bytes);
void coverage_database(std::string_view bytes);
void spreadsheet(std::string_view bytes);
void failures(std::string_view bytes);
void coverage_py(std::string_view bytes);
void table(std::string_view bytes);
void faults(std::string_view bytes);
void ranking(std::string_view bytes);
void archive(std::string_view bytes);
void pack(std::string_view bytes);
void formula(std::string_view bytes);
void query(std::string_view bytes);

// Reads one byte past a text, which scripts/fuzz requires the sanitizer to catch.
void overrun(std::string_view bytes);

}  // namespace doric::fuzz
