// Collects what the parts of a report add: sections of the page, and files beside it.
#pragma once

#include <string>
#include <vector>

#include "host/report/diagrams.hpp"
#include "host/results/folder_layout.hpp"

namespace doric {

struct ReportFile {
  ResultFileSpec spec;
  std::string text;
};

struct ReportParts {
  std::string sections;  // markup
  std::vector<ReportFile> files;

  // Saves the diagram as a file, and returns it in a card for the page.
  std::string add_figure(const ResultFileSpec& spec, const std::string& diagram) {
    files.push_back({spec, svg::for_print(diagram)});
    return "<div class=\"card\">" + diagram + "</div>\n";
  }
};

}  // namespace doric
