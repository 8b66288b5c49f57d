// Takes the CUDA back end's place in a build without the toolkit.
#include "kernels/device.hpp"

namespace doric {

std::unique_ptr<Device> open_cuda_device(const Job& /*job*/, bool /*condensed*/) {
  throw NoDeviceError("no usable CUDA device: this program was built without the CUDA toolkit");
}

}  // namespace doric
