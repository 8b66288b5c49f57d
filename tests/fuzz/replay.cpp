// Runs each target on the files in its subfolder of the argument, with any compiler. It prints how many it accepted.
#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <map>

#include "io/corpus.hpp"
#include "tests/fuzz/targets.hpp"

int main(int count, char** words) {
  namespace fs = std::filesystem;
  namespace fuzz = doric::fuzz;
  const std::map<std::string, void (*)(std::string_view)> targets{{"archive", fuzz::archive},
                                                                  {"coverage_database", fuzz::coverage_database},
                                                                  {"coverage_py", fuzz::coverage_py},
                                                                  {"failures", fuzz::failures},
                                                                  {"faults", fuzz::faults},
                                                                  {"formula", fuzz::formula},
                                                                  {"gzoltar", fuzz::gzoltar},
                                                                  {"outcomes", fuzz::outcomes},
                                                                  {"pack", fuzz::pack},
                                                                  {"per_test", fuzz::per_test},
                                                                  {"query", fuzz::query},
                                                                  {"ranking", fuzz::ranking},
                                                                  {"spreadsheet", fuzz::spreadsheet},
                                                                  {"table", fuzz::table},
                                                                  {"tcm", fuzz::tcm}};
  if (count != 2) return 2;
  for (const fs::path& folder : fs::directory_iterator(words[1])) {
    int accepted = 0;
    for (const fs::path& file : fs::directory_iterator(folder)) {
      std::ifstream stream(file, std::ios::binary);
      const std::string bytes(std::istreambuf_iterator<char>(stream), {});
      const auto refusal = doric::try_reading([&] { targets.at(folder.filename())(bytes); });
      if (refusal) fmt::print(stderr, "{}: {}\n", file.string(), *refusal);
      accepted += refusal ? 0 : 1;
    }
    fmt::print("{} {}\n", folder.filename().string(), accepted);
  }
  return 0;
}
