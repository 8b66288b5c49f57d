// The CUDA back end: one upload and a fixed number of launches for each batch, on two alternating streams.
#include <thrust/scan.h>

#include <array>
#include <bit>
#include <cstring>

#include "kernels/cuda/count_kernels.cuh"
#include "kernels/cuda/formula_kernel.cuh"
#include "kernels/cuda/group_kernels.cuh"
#include "kernels/cuda/launch.cuh"

namespace doric::gpu {
namespace {

unsigned blocks_for(std::size_t threads) {
  return static_cast<unsigned>((threads + block_threads - 1) / block_threads);
}

// Thrust's scan asks for one temporary, and would otherwise call cudaMalloc for it in every batch.
class ScanScratch {
 public:
  using value_type = char;
  char* allocate(std::ptrdiff_t bytes) { return memory_.reserve(static_cast<std::size_t>(bytes)); }
  void deallocate(char* /*memory*/, std::size_t /*bytes*/) {}

 private:
  Array<char> memory_;
};

// A stream with all the memory that one batch needs.
class Lane {
 public:
  // Returns while the formulas and the download are still running.
  void submit(std::span<const Columns> versions, const Job& job, const ProgramView& program, BackendCosts& costs) {
    stream_.wait();  // a consumer that threw may have left work behind
    versions_ = versions;
    const BatchView batch = upload(costs);
    const OutputView out = count(batch, job, costs);
    const Tally totals = starts_.host.data()[batch.versions];
    key_stride_ = totals.spectra;
    const std::size_t key_count = key_stride_ * job.program->formulas;
    keys_.host.reserve(key_count + Scores::key_padding);

    const std::size_t block_bytes = sizeof(double) * block_threads * job.program->registers;
    const auto blocks =
        static_cast<unsigned>(std::clamp<std::size_t>(register_bytes / block_bytes, 1, blocks_for(totals.spectra)));
    double* registers = registers_.reserve(blocks * block_bytes / sizeof(double));
    Key* keys = keys_.device.reserve(key_count);
    scoring_.record(stream_);
    launch(run_formulas, blocks, block_threads, stream_, batch, out, program, totals.spectra, registers, keys);
    ++costs.launches;
    scored_.record(stream_);

    costs.bytes_down += failing_tests_.download(batch.failing, stream_) +
                        stretches_.download(totals.stretches, stream_) + groups_.download(totals.groups, stream_) +
                        spectra_.download(totals.spectra, stream_) + keys_.download(key_count, stream_);
    downloaded_.record(stream_);
  }

  void deliver(std::size_t first, const Backend::Consumer& consume, BackendCosts& costs) {
    stream_.wait();
    costs.copy_seconds += uploaded_.seconds_since(started_) + downloaded_.seconds_since(scored_);
    costs.count_seconds += counted_.seconds_since(uploaded_);
    costs.score_seconds += scored_.seconds_since(scoring_);
    ++costs.batches;
    const FailingTest* failing_tests = failing_tests_.host.data();
    for (std::size_t index = 0; index < versions_.size(); ++index) {
      const Tally begin = starts_.host.data()[index];
      const Tally end = starts_.host.data()[index + 1];
      consume(first + index, {versions_[index],
                              {failing_tests, versions_[index].failing},
                              {stretches_.host.data() + begin.stretches, end.stretches - begin.stretches},
                              {groups_.host.data() + begin.groups, end.groups - begin.groups},
                              {spectra_.host.data() + begin.spectra, end.spectra - begin.spectra},
                              keys_.host.data() + begin.spectra,
                              key_stride_});
      failing_tests += versions_[index].failing;
    }
  }

 private:
  static constexpr std::size_t register_bytes = std::size_t{64} << 20;
  static constexpr std::size_t entry_words = sizeof(VersionEntry) / sizeof(std::uint64_t);

  // The entries and all the planes go up in one copy.
  BatchView upload(BackendCosts& costs) {
    const std::size_t header_words = versions_.size() * entry_words;
    std::size_t total = header_words;
    for (const Columns& columns : versions_) total += columns.word_count();
    std::uint64_t* staged = input_.host.reserve(total);

    BatchView batch{};
    std::uint64_t words = 0;
    for (const Columns& columns : versions_) {
      const VersionEntry entry{words, batch.suspects, batch.failing, columns.suspects, columns.failing, columns.passing,
                               0};
      std::memcpy(staged + batch.versions++ * entry_words, &entry, sizeof entry);
      std::copy_n(columns.words, columns.word_count(), staged + header_words + words);
      words += columns.word_count();
      batch.suspects += columns.suspects;
      batch.failing += columns.failing;
    }
    batch.entries = reinterpret_cast<const VersionEntry*>(input_.device.reserve(total));
    batch.words = input_.device.data() + header_words;
    batch.version_of = per_suspect_.reserve(std::size_t{3} * batch.suspects);
    batch.group_leader = batch.version_of + batch.suspects;
    batch.spectrum_leader = batch.group_leader + batch.suspects;
    batch.counts = counts_.reserve(batch.suspects);
    batch.tallies = tallies_.reserve(batch.suspects + 1);
    batch.slot_bits = static_cast<int>(std::bit_width(batch.suspects)) + 1;
    batch.group_slots = slots_.reserve(std::size_t{2} << batch.slot_bits);
    batch.spectrum_slots = batch.group_slots + (std::size_t{1} << batch.slot_bits);

    started_.record(stream_);
    costs.bytes_up += input_.upload(total, stream_);
    uploaded_.record(stream_);
    return batch;
  }

  // Waits for the totals, which size everything that follows.
  OutputView count(const BatchView& batch, const Job& job, BackendCosts& costs) {
    const OutputView out{failing_tests_.device.reserve(batch.failing), stretches_.device.reserve(batch.suspects),
                         groups_.device.reserve(batch.suspects),       spectra_.device.reserve(batch.suspects),
                         spectrum_version_.reserve(batch.suspects),    starts_.device.reserve(batch.versions + 1)};
    const unsigned blocks = blocks_for(batch.suspects + 1);
    check(cudaMemsetAsync(batch.group_slots, 0xFF, (2 * sizeof(std::uint32_t)) << batch.slot_bits, stream_.get()));
    launch(count_columns, blocks, block_threads, stream_, batch);
    launch(weigh_failing_tests, batch.failing, block_threads, stream_, batch, job.base, out.failing_tests);
    launch(elect_leaders, blocks, block_threads, stream_, batch);
    try {
      thrust::exclusive_scan(thrust_policy(scan_scratch_, stream_), batch.tallies, batch.tallies + batch.suspects + 1,
                             batch.tallies, Tally{});
    } catch (const std::runtime_error& error) {
      throw BackendError(error.what());
    }
    launch(write_groups, blocks, block_threads, stream_, batch, out);
    costs.launches += 5;
    counted_.record(stream_);
    costs.bytes_down += starts_.download(batch.versions + 1, stream_);
    stream_.wait();
    return out;
  }

  std::span<const Columns> versions_;
  std::size_t key_stride_ = 0;
  Stream stream_;
  Event started_, uploaded_, counted_, scoring_, scored_, downloaded_;
  Mirror<std::uint64_t> input_;
  Array<std::uint32_t> per_suspect_, slots_, spectrum_version_;
  Array<Spectrum> counts_;
  Array<Tally> tallies_;
  Array<double> registers_;
  ScanScratch scan_scratch_;
  Mirror<Tally> starts_;
  Mirror<FailingTest> failing_tests_;
  Mirror<Stretch> stretches_;
  Mirror<Group> groups_;
  Mirror<Spectrum> spectra_;
  Mirror<Key> keys_;
};

class CudaBackend final : public Backend {
 public:
  explicit CudaBackend(const Job& job) : job_(job) {
    std::size_t free_bytes = 0;
    std::size_t total_bytes = 0;
    check(cudaMemGetInfo(&free_bytes, &total_bytes));
    // Other threads have back ends of their own, each with two lanes.
    lane_bytes_ = std::min(free_bytes / 32, std::size_t{1} << 30);

    const Program& program = *job.program;
    const Stream stream;
    std::ranges::copy(program.instructions, instructions_.host.reserve(program.instructions.size()));
    std::ranges::copy(program.constants, constants_.host.reserve(program.constants.size()));
    instructions_.upload(program.instructions.size(), stream);
    constants_.upload(program.constants.size(), stream);
    stream.wait();
    program_ = {instructions_.device.data(), constants_.device.data(),
                static_cast<std::uint32_t>(program.instructions.size()), job.smoothing};
  }

  // The host ranks one part of the batch while the device scores and sends the next.
  void score(std::span<const Columns> batch, const Consumer& consume) override {
    std::size_t previous = 0;
    std::size_t part = 0;
    for (std::size_t first = 0; first < batch.size(); ++part) {
      const std::size_t count = fitting(batch.subspan(first));
      lanes_[part % 2].submit(batch.subspan(first, count), job_, program_, costs_);
      if (part > 0) lanes_[(part - 1) % 2].deliver(previous, consume, costs_);
      previous = first;
      first += count;
    }
    if (part > 0) lanes_[(part - 1) % 2].deliver(previous, consume, costs_);
  }

  std::string name() const override { return backend_name; }
  BackendCosts costs() const override { return costs_; }

 private:
  // How many versions fit a lane even if no two suspects share a spectrum; at least one.
  std::size_t fitting(std::span<const Columns> versions) const {
    const std::size_t suspect_bytes = 128 + sizeof(Key) * job_.program->formulas;
    std::size_t bytes = 0;
    std::size_t count = 0;
    for (const Columns& columns : versions) {
      bytes += columns.word_count() * sizeof(std::uint64_t) + columns.suspects * suspect_bytes +
               columns.failing * sizeof(FailingTest);
      if (bytes > lane_bytes_ && count > 0) break;
      ++count;
    }
    return count;
  }

  Job job_;
  BackendCosts costs_;
  std::size_t lane_bytes_ = 0;
  Mirror<Instruction> instructions_;
  Mirror<double> constants_;
  ProgramView program_{};
  std::array<Lane, 2> lanes_;
};

}  // namespace
}  // namespace doric::gpu

namespace doric {

// Device 0 is the first of CUDA_VISIBLE_DEVICES, which is how a scheduler hands a job its GPU.
std::unique_ptr<Backend> make_cuda_backend(const Job& job) {
  int devices = 0;
  const cudaError_t status = cudaGetDeviceCount(&devices);
  if (status == cudaErrorInsufficientDriver) {
    throw BackendError("no usable CUDA device: the NVIDIA driver is missing, or too old for this CUDA runtime");
  }
  if (status != cudaSuccess || devices == 0) {
    throw BackendError(std::string("no usable CUDA device: ") +
                       cudaGetErrorString(status == cudaSuccess ? cudaErrorNoDevice : status));
  }
  return std::make_unique<gpu::CudaBackend>(job);
}

}  // namespace doric
