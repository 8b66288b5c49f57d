// The real CUDA back end, compiled for the CPU. The headers in overlay/ come first in the include path.
#include "tests/emulator/device.hpp"

#include "kernels/cuda/cuda_backend.cu"  // NOLINT(bugprone-suspicious-include)
