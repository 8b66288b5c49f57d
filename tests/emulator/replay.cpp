#include "tests/emulator/replay.hpp"

#include <filesystem>
#include <fstream>

#include "kernels/cuda/views.hpp"
#include "tests/emulator/grid.hpp"
#include "tests/emulator/mock.hpp"

namespace doric::emulator {
namespace {

constexpr const char* folder = "standings";

// By its contents, since batches differ from run to run.
std::filesystem::path file_of(const gpu::BatchView& batch, std::uint32_t version) {
  const gpu::VersionEntry& entry = batch.entries[version];
  const Columns columns = batch.columns(version);
  std::uint64_t hash = hash_step(hash_step(columns.failing, columns.passing), columns.suspects);
  for (const std::uint64_t word : std::span(columns.words, columns.word_count())) hash = hash_step(hash, word);
  for (const gpu::Mark mark : std::span(batch.marked + entry.first_marked, entry.marked))
    hash = hash_step(hash, mark.suspect);
  return std::filesystem::path(folder) / std::to_string(hash);
}

// The arguments are those of condense_values().
void copy_standings(void* const* arguments) {
  const auto& batch = *static_cast<const gpu::BatchView*>(arguments[0]);
  const auto& values = *static_cast<const gpu::ValueView*>(arguments[2]);
  const auto formulas = *static_cast<const std::uint32_t*>(arguments[4]);
  if (values.first_formula + values.formulas < formulas) return;  // more rounds follow
  std::filesystem::create_directory(folder);
  const auto bytes = static_cast<std::streamsize>(formulas * sizeof(Standing));
  char* row = *static_cast<char* const*>(arguments[5]);
  for (std::uint32_t version = 0; version < batch.versions; ++version, row += bytes) {
    const std::filesystem::path file = file_of(batch, version);
    const bool copied = mock().replay != 0 ? std::ifstream(file, std::ios::binary).read(row, bytes).good()
                                           : std::ofstream(file, std::ios::binary).write(row, bytes).flush().good();
    if (!copied) throw Fault{"a version's standings could not be recorded, or were not"};
  }
}

}  // namespace

void run_or_replay(const std::string& name, void* const* arguments, const std::function<void()>& run) {
  const bool condenses = name.find("condense_values") != std::string::npos;
  if (mock().replay == 0 || (!condenses && name.find("run_formulas") == std::string::npos)) run();
  if (condenses && (mock().record != 0 || mock().replay != 0)) copy_standings(arguments);
}

}  // namespace doric::emulator
