#include "host/record/gcov.hpp"

#include <fmt/format.h>

#include <fstream>
#include <set>

#include "host/record/process.hpp"
#include "io/base/demangle.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/coverage/per_test/gcov_json.hpp"
#include "io/names/location.hpp"

namespace doric::record {

namespace fs = std::filesystem;

bool run_gcov(const std::string& gcov, const fs::path& prefix, const fs::path& root, const fs::path& output) {
  // Leaving out the system's headers here saves most of the time.
  Process process{{gcov, "--json-format", "--stdout", "--relative-only", "--source-prefix", root}, {}, prefix, output};
  std::vector<fs::path> counters;
  std::error_code no_counters;
  for (const fs::path& file : fs::recursive_directory_iterator(prefix, no_counters)) {
    if (file.extension() == ".gcda") counters.push_back(file);
  }
  if (counters.empty()) return false;
  for (fs::path& file : counters) {
    process.words.push_back(file);
    file.replace_extension(".gcno");
    std::error_code is_there_already;
    fs::create_symlink("/" / file.lexically_relative(prefix), file, is_there_already);
  }
  if (process.run() != 0 && fs::file_size(process.output) < 300)
    throw Error(quote(gcov) + " cannot read the counters: build with GCC, and set GCOV to the gcov of that release");
  return true;
}

std::vector<std::uint32_t> read_gcov(const fs::path& json_file, Recording& recording) {
  std::vector<std::uint32_t> lines;
  std::pair<std::string, std::string> function;  // mangled and plain
  for_each_gcov_source(File::on_disk(json_file), [&](const GcovSource& source) {
    const fs::path file = source.path;
    const auto path = recording.source_path(fs::exists(recording.root / file) ? file : source.compiled_in / file);
    if (!path) return;
    for (const GcovLine& line : source.lines) {
      if (line.function != function.first) function = {std::string(line.function), plain_function_name(line.function)};
      // GoogleTest's own functions, and what runs before main(), belong to no test.
      if (contains(function.second, "_Test::") || contains(line.function, "_static_initialization_") ||
          contains(line.function, "_GLOBAL__sub_"))
        continue;
      const std::uint32_t number = recording.line(*path, line.number, function.second);
      if (line.hits > 0) lines.push_back(number);
    }
  });
  return lines;
}

std::string symbolise_frames(const fs::path& frames_file, const Recording& recording) {
  std::string trace;
  std::ifstream frames(frames_file);
  std::set<std::string> seen;
  for (std::string line; std::getline(frames, line);) {
    std::string_view object = line;
    const std::string address(take_until(object, ' '));
    if (!seen.insert(line).second || object.starts_with("/lib") || object.starts_with("/usr/lib")) continue;
    std::string printed;
    try {
      Process{{"addr2line", "--functions", "--exe", std::string(object), address},
              {},
              "",
              frames_file.string() + ".txt",
              true}
          .run(printed);
    } catch (const Error&) {
      return "";
    }
    std::string_view place = printed;
    const std::string function = plain_function_name(take_until(place, '\n'));
    if (place.starts_with('?')) continue;
    // With DWARF 5, addr2line may give a function of an included file the name of the file that includes it.
    place = trim(place.substr(0, place.find(" (")));
    const std::uint32_t number = trailing_line(place);
    const std::string file = recording.file_with(function, number).value_or(std::string(without_line(place)));
    trace += fmt::format("#{} {} in {} {}:{}\n", std::ranges::count(trace, '\n'), address, function, file, number);
  }
  return trace;
}

}  // namespace doric::record
