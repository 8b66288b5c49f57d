// Runs each target on the files in its subfolder of the argument, with any compiler. It prints how many it accepted.
#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "io/corpus/corpus.hpp"
#include "tests/fuzz/targets.hpp"

int main(int count, char** words) {
  namespace fs = std::filesystem;
  if (count != 2) return 2;
  for (const fs::path& folder : fs::directory_iterator(words[1])) {
    const doric::fuzz::FuzzTarget target = doric::fuzz::find_target(folder.filename().string());
    int accepted = 0;
    for (const fs::path& file : fs::directory_iterator(folder)) {
      std::ifstream stream(file, std::ios::binary);
      const std::string bytes(std::istreambuf_iterator<char>(stream), {});
      const auto refusal = doric::try_reading([&] { target(bytes); });
      if (refusal) fmt::print(stderr, "{}: {}\n", file.string(), *refusal);
      accepted += refusal ? 0 : 1;
    }
    fmt::print("{} {}\n", folder.filename().string(), accepted);
  }
  return 0;
}
