#include "kernels/cuda/device_job.hpp"

#include <algorithm>
#include <numeric>

namespace doric::gpu {
namespace {

constexpr std::uint32_t slice_registers = 16;        // 16 KiB for a block, so that several share a multiprocessor
constexpr std::size_t most_shared_bytes = 48 << 10;  // on every card, without asking for more
constexpr std::uint32_t warp_threads = 32;

}  // namespace

DeviceJob::DeviceJob(const Job& job, bool condense, Arena& arena) : settings(job), condensed(condense) {
  settings.program = nullptr;
  Program all;
  const auto mark = [&] {
    slices.push_back({static_cast<std::uint32_t>(all.instructions.size()),
                      static_cast<std::uint32_t>(all.constants.size()), all.formulas});
  };
  mark();
  const std::vector<Program> parts = slice_program(*job.program, slice_formulas, slice_registers);
  all.instructions.reserve(std::transform_reduce(parts.begin(), parts.end(), std::size_t{0}, std::plus(),
                                                 [](const Program& slice) { return slice.instructions.size(); }));
  for (const Program& slice : parts) {
    all.instructions.insert(all.instructions.end(), slice.instructions.begin(), slice.instructions.end());
    all.constants.insert(all.constants.end(), slice.constants.begin(), slice.constants.end());
    all.registers = std::max(all.registers, slice.registers);
    all.formulas += slice.formulas;
    mark();
  }
  const auto warps = static_cast<std::uint32_t>(most_shared_bytes / (sizeof(double) * all.registers * warp_threads));

  const std::size_t bytes = std::span(slices).size_bytes() + std::span(all.instructions).size_bytes() +
                            std::span(all.constants).size_bytes() + 6 * Arena::alignment;
  arena.reset(bytes);
  const auto place = [&]<class T>(const std::vector<T>& items) {
    const T* part = arena.take<T>(items.size());
    std::ranges::copy(items, arena.in_mirror(part));
    return part;
  };
  program = {place(slices),
             place(all.instructions),
             place(all.constants),
             all.registers,
             std::min(warps * warp_threads, block_threads),
             all.formulas,
             job.smoothing};
  const Stream stream;
  Event copied;
  arena.upload(stream);
  copied.record(stream);
  copied.wait();
}

}  // namespace doric::gpu
