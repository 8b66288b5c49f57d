// Keeps the columns of a search on the device. Only formulas go up after that, and one integer comes down for each.
#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/cuda/arena.hpp"
#include "kernels/cuda/device_memory.hpp"
#include "kernels/cuda/launches.hpp"
#include "kernels/cuda/probe.hpp"

namespace doric::fitness {
namespace {

using gpu::Arena;

constexpr std::size_t staging_bytes = std::size_t{4} << 20;
constexpr std::size_t padding_bytes = 8 * Arena::alignment;
// A launch scores no more rows than this, which even a small card does long before a display's watchdog ends it.
constexpr std::size_t rows_per_launch = std::size_t{1} << 28;
constexpr std::size_t rows_that_a_warp_costs = 128;

std::size_t bytes_of(const TrainingVersion& version, std::size_t columns) {
  return (columns + 1) * version.rows * sizeof(double);
}

class DeviceFitness final : public FitnessBackend {
 public:
  DeviceFitness(const TrainingSet& set, const LossRule& rule) {
    std::size_t bytes = 0;
    for (const TrainingVersion& version : set.versions) {
      bytes += bytes_of(version, set.columns);
      rows_ += std::max<std::size_t>(version.rows, rows_that_a_warp_costs);
    }
    const std::size_t all_bytes = bytes + set.versions.size_bytes() + set.folds.size_bytes() + padding_bytes;
    gpu::probe_device(all_bytes + 8 * staging_bytes);
    gpu::note_cuda_started();
    stream_.emplace();
    lasting_.reset(all_bytes, all_bytes);

    std::vector<TrainingVersion> versions(set.versions.begin(), set.versions.end());
    std::vector<std::span<const std::byte>> pieces;
    std::byte* const first = lasting_.take<std::byte>(bytes);
    for (std::byte* next = first; TrainingVersion & version : versions) {
      pieces.push_back(std::as_bytes(std::span(version.weights, version.rows)));
      pieces.push_back(std::as_bytes(std::span(version.values, set.columns * version.rows)));
      version.weights = reinterpret_cast<const std::uint64_t*>(next);
      version.values = reinterpret_cast<const double*>(version.weights + version.rows);
      next += bytes_of(version, set.columns);
    }
    const gpu::Memory staging(gpu::MemoryKind::pinned, staging_bytes);
    send(pieces, first, staging.bytes());
    const auto send_array = [&]<class Item>(std::span<const Item> items) {
      Item* const place = lasting_.take<Item>(items.size());
      send(std::array{std::as_bytes(items)}, reinterpret_cast<std::byte*>(place), staging.bytes());
      return place;
    };
    view_ = {send_array(std::span<const TrainingVersion>(versions)),
             send_array(set.folds),
             nullptr,
             nullptr,
             nullptr,
             static_cast<std::uint32_t>(versions.size()),
             0,
             rule};
  }

  void measure(std::span<const Step> steps, std::span<const Trial> trials, std::uint64_t* losses) override {
    up_.reset(steps.size_bytes() + trials.size_bytes() + padding_bytes, SIZE_MAX);
    down_.reset(trials.size() * sizeof(std::uint64_t) + padding_bytes, SIZE_MAX);
    gpu::FitnessView view = view_;
    view.steps = up_.take<Step>(steps.size());
    view.trials = up_.take<Trial>(trials.size());
    const auto* const sums = view.losses = down_.take<unsigned long long>(trials.size());
    std::ranges::copy(steps, up_.in_mirror(view.steps));
    std::ranges::copy(trials, up_.in_mirror(view.trials));
    up_.upload(*stream_);
    gpu::check(cudaMemsetAsync(view.losses, 0, trials.size() * sizeof(std::uint64_t), stream_->get()));

    for (std::size_t left = trials.size(); left > 0; left -= view.trial_count) {
      view.trial_count = static_cast<std::uint32_t>(std::min(left, std::max<std::size_t>(rows_per_launch / rows_, 4)));
      gpu::launch_fitness(stream_->get(), view);
      view.trials += view.trial_count;
      view.losses += view.trial_count;
    }
    down_.download(*stream_);
    wait();
    std::copy_n(down_.in_mirror(sums), trials.size(), losses);
  }

  std::string name() const override { return DORIC_DEVICE_NAME; }

 private:
  void wait() const {
    gpu::Event done;
    done.record(*stream_);
    done.wait();
  }

  // Sends the pieces, one after the other, through pinned memory of a bounded size.
  void send(std::span<const std::span<const std::byte>> pieces, std::byte* to, std::span<std::byte> staging) const {
    std::size_t used = 0;
    const auto flush = [&] {
      stream_->copy(to, staging.data(), used, cudaMemcpyHostToDevice);
      wait();
      to += std::exchange(used, 0);
    };
    for (std::span<const std::byte> rest : pieces) {
      while (!rest.empty()) {
        if (used == staging.size()) flush();
        const std::size_t count = std::min(rest.size(), staging.size() - used);
        std::copy_n(rest.data(), count, staging.data() + used);
        used += count;
        rest = rest.subspan(count);
      }
    }
    flush();
  }

  Arena lasting_{Arena::Mirror::none};
  Arena up_{Arena::Mirror::pinned};
  Arena down_{Arena::Mirror::pinned};
  std::optional<gpu::Stream> stream_;  // made once the device is known to be usable
  gpu::FitnessView view_{};
  std::size_t rows_ = 0;
};

}  // namespace

std::unique_ptr<FitnessBackend> open_cuda_fitness(const TrainingSet& set, const LossRule& rule) {
  gpu::refuse_in_forked_child();
  return std::make_unique<DeviceFitness>(set, rule);
}

}  // namespace doric::fitness
