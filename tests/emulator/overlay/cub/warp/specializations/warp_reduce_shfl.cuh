// Shuffles are PTX, so the emulator gives CUB its own shared-memory reduction in their place.
#pragma once

#include <cub/version.cuh>
#include <cub/warp/specializations/warp_reduce_smem.cuh>

static_assert(CUB_VERSION / 100000 == 3, "check this overlay against the new CUB, or set DORIC_EMULATOR=OFF");

CUB_NAMESPACE_BEGIN
namespace detail {
template <class T, int threads>
using WarpReduceShfl = WarpReduceSmem<T, threads>;
}
CUB_NAMESPACE_END
