// Data files that the build compiles into the program (cmake/Embed.cmake).
#pragma once

#include <string_view>

namespace doric::embedded {

std::string_view measures_tsv();
std::string_view page_css();
std::string_view doric_lines_py();
std::string_view doric_pytest_py();
std::string_view doric_tracer_py();
std::string_view dump_on_crash_c();
std::string_view report_html();
std::string_view plot_js();
std::string_view report_js();

}  // namespace doric::embedded
