#include "host/plan/backend_choice.hpp"

#include "host/plan/self_check.hpp"

namespace doric {
namespace {

class WaitingBackend final : public Backend {
 public:
  WaitingBackend(const Job& job, bool condensed)
      : device_(open_checked_device(job, condensed)), cpu_(make_cpu_backend(job)) {}

  void score(std::span<const Task> batch, const Consumer& consume) override {
    const std::unique_ptr<Ticket> ticket = device_->submit(batch);
    const auto scored = ticket->wait();
    for (std::size_t index = 0; index < batch.size(); ++index) {
      if (const std::optional<Scores>& scores = scored[index]) {
        consume(index, *scores);
      } else {
        cpu_->score(batch.subspan(index, 1), [&](std::size_t, const Scores& own) { consume(index, own); });
      }
    }
  }

  std::string name() const override { return device_->name(); }
  BackendCosts costs() const override { return device_->costs(); }

 private:
  std::unique_ptr<Device> device_;
  std::unique_ptr<Backend> cpu_;
};

}  // namespace

std::unique_ptr<Backend> make_backend(const Job& job, bool gpu, bool condensed) {
  return gpu ? std::make_unique<WaitingBackend>(job, condensed) : make_cpu_backend(job);
}

}  // namespace doric
