#include "tests/support/every_backend.hpp"

#include <algorithm>

#include "host/eval/score_batches.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/device.hpp"

namespace doric::testing {

std::vector<std::string> EveryBackend::names() {
  std::vector<std::string> names{"cuda"};
  for (const std::string_view set : instruction_sets()) names.emplace_back(set);
  return names;
}

std::string EveryBackend::label(const ::testing::TestParamInfo<std::string>& info) {
  std::string label = info.param;
  std::ranges::replace(label, '-', '_');
  return label;
}

void EveryBackend::SetUp() {
  if (!on_gpu()) return force_instruction_set(GetParam());
  try {
    const Program nothing;
    open_cuda_device({&nothing}, false);
  } catch (const NoDeviceError& error) {
    // Any other failure to open the device fails the test.
    GTEST_SKIP() << error.what();
  }
}

void EveryBackend::TearDown() { force_instruction_set(instruction_sets()[0]); }

Settings EveryBackend::on_backend(Settings settings) {
  settings.backend = on_gpu() ? BackendChoice::cuda : BackendChoice::cpu;
  return settings;
}

std::vector<RankedUnit> EveryBackend::rank(const Version& version, const std::string& method, const Settings& settings,
                                           const std::vector<std::uint32_t>& cleared) {
  return rank_units(version, Plan({find_method(method)}, on_backend(settings)), {cleared});
}

std::vector<double> EveryBackend::efforts(const std::vector<Version>& versions, std::vector<Method> methods,
                                          const Settings& settings) {
  const Workload workload{std::vector<std::uint64_t>(versions.size(), 1), [](std::size_t) { return "a/1"; },
                          [&](std::size_t index) { return find_suspects(versions[index]); }};
  std::vector<double> all;
  score_batches(workload, Plan(std::move(methods), on_backend(settings)), [&](const ResultBatch& batch) -> Delivery {
    return [&] { all.insert(all.end(), batch.efforts.begin(), batch.efforts.end()); };
  });
  return all;
}

}  // namespace doric::testing
