#include "bench/text_writers.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "io/files/output_file.hpp"

namespace doric::bench {
namespace {

OutputFile create(const std::filesystem::path& path) {
  std::error_code ignored;  // opening the file reports it
  std::filesystem::create_directories(path.parent_path(), ignored);
  return {Descriptor(::open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666)), path};
}

void write_units(const Version& version, std::string_view before_mark, OutputFile& file) {
  const std::vector<std::uint32_t>& faulty = version.faults.units;
  for (std::uint32_t unit = 0; unit < version.units.size(); ++unit) {
    file.write(version.units[unit]);
    const auto place = std::ranges::lower_bound(faulty, unit);
    if (place != faulty.end() && *place == unit)
      file.write(fmt::format("{}{}", before_mark, (place - faulty.begin()) % version.faults.count));
    file.write("\n");
  }
}

}  // namespace

void write_gzoltar(const Version& version, const std::string& folder) {
  OutputFile spectra = create(folder + "/spectra.csv");
  OutputFile tests = create(folder + "/tests.csv");
  OutputFile matrix = create(folder + "/matrix.txt");
  spectra.write("name\n");
  write_units(version, ":", spectra);
  tests.write("name,outcome,runtime,stacktrace\n");
  std::string zeros;
  for (std::size_t unit = 0; unit < version.units.size(); ++unit) zeros += "0 ";
  for (std::size_t test = 0; test < version.failed.size(); ++test) {
    tests.write(fmt::format("{},{},0,\n", version.tests[test], version.failed[test] != 0 ? "FAIL" : "PASS"));
    std::string row = zeros + (version.failed[test] != 0 ? "-\n" : "+\n");
    for_each_bit(version.covered.row(test), [&](std::size_t unit) { row[2 * unit] = '1'; });
    matrix.write(row);
  }
  for (OutputFile* file : {&spectra, &tests, &matrix}) file->close();
}

void write_tcm(const Version& version, const std::string& path) {
  OutputFile file = create(path);
  file.write("#metadata\nOrigin;synthetic\n\n#tests\n");
  for (std::size_t test = 0; test < version.failed.size(); ++test)
    file.write(fmt::format("{} {}\n", version.tests[test], version.failed[test] != 0 ? "FAILED" : "PASSED"));
  file.write("\n#uuts\n");
  write_units(version, " | ", file);
  file.write("\n#matrix\n");
  for (std::size_t test = 0; test < version.failed.size(); ++test) {
    std::string row;
    for_each_bit(version.covered.row(test),
                 [&](std::uint32_t unit) { (row += row.empty() ? "" : " ") += std::to_string(unit) + " 1"; });
    file.write(row + "\n");
  }
  file.close();
}

}  // namespace doric::bench
