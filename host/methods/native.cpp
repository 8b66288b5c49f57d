#include "host/methods/native.hpp"

#include <algorithm>

#include "host/methods/catalogue.hpp"
#include "kernels/cpu/formula_loops.hpp"
#include "kernels/cpu/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/methods/native.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::HWY_NAMESPACE {

constexpr std::size_t lanes =
    hwy::HWY_NAMESPACE::MaxLanes(hwy::HWY_NAMESPACE::CappedTag<double, simd::lane_multiple>());

// One vector a call. In a longer loop, the compiler would keep a pointer to every row.
HWY_NOINLINE HWY_FLATTEN void run_vector(const ProgramInputs& inputs, std::size_t first, double* values,
                                         std::size_t value_stride) {
  const auto [ef, nf, ep, np] = inputs.values;
#pragma omp simd simdlen(lanes)
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    double r0 = ef[first + lane];
    double r1 = nf[first + lane];
    double r2 = ep[first + lane];
    double r3 = np[first + lane];
    double* row = values;
#define emit(value) row[lane] = value, row += value_stride
#include "measures.inc"
#undef emit
  }
}

void run_catalogue(const ProgramInputs& inputs, double* values, std::size_t value_stride) {
  for (std::size_t first = 0; first < inputs.count; first += lanes)
    run_vector(inputs, first, values + first, value_stride);
}

}  // namespace doric::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric {

NativeFormulas native_formulas(std::span<const Method> methods) {
  std::uint32_t count = 0;
  auto next = methods.begin();
  for (const Method& known : catalogue()) {
    if (!known.is_formula()) continue;
    next = std::ranges::find_if(next, methods.end(), &Method::is_formula);
    if (next == methods.end() || next++->formula != known.formula) return {};
    ++count;
  }
  return {count, [](const ProgramInputs& inputs, double* values, std::size_t value_stride) {
            DORIC_DISPATCH(run_catalogue)(inputs, values, value_stride);
          }};
}

}  // namespace doric
#endif
