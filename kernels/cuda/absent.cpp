// Takes the CUDA back end's place in a build without the toolkit.
#include "kernels/device.hpp"
#include "kernels/fitness.hpp"

namespace doric {

constexpr const char* cause = "no usable CUDA device: this program was built without the CUDA toolkit";

std::unique_ptr<Device> open_cuda_device(const Job& /*job*/, bool /*condensed*/) { throw NoDeviceError(cause); }

std::unique_ptr<fitness::FitnessBackend> fitness::open_cuda_fitness(const TrainingSet& /*set*/,
                                                                    const LossRule& /*rule*/) {
  throw NoDeviceError(cause);
}

}  // namespace doric
