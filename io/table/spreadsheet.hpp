// Turns a sheet of an .xlsx workbook into a plain table.
#pragma once

#include "io/files/file.hpp"

namespace doric {

bool is_spreadsheet(const File& file);

struct Sheet {
  File text;                    // CSV in memory, under the workbook's name, with a line for each row
  std::string assumption;       // which sheet it is, if there are several
  std::string uncomputed_cell;  // the first formula whose value may be a writer's placeholder
};

// The first sheet that is not hidden.
Sheet read_sheet(const File& workbook);

}  // namespace doric
