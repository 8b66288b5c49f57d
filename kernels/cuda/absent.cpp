// Takes the CUDA back end's place in a build without the toolkit.
#include "kernels/backend.hpp"

namespace doric {

std::unique_ptr<Backend> make_cuda_backend(const Job& /*job*/) {
  throw BackendError("no usable CUDA device: this program was built without the CUDA toolkit");
}

}  // namespace doric
