#include "kernels/cpu/formula_loops.hpp"

#include <algorithm>

#include "kernels/cpu/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/formula_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Words = hn::CappedTag<std::uint64_t, lane_multiple>;
using Reals = hn::Rebind<double, Words>;

// The compiler vectorises these loops, which lets the GPU and the CPU share one definition of each operation.
// `vectors` is a compile-time constant for whole tiles, which unrolls them.
template <class Count>
HWY_NOINLINE HWY_FLATTEN void run_tile(const Program& program, const ProgramInputs& inputs, std::size_t first,
                                       Count vectors, double* registers, double* values, std::size_t value_stride) {
  const auto for_each_lane = [vectors](auto step) HWY_ATTR {
#pragma omp simd
    for (std::size_t lane = 0; lane < vectors * lane_multiple; ++lane) step(lane);
  };
  for (std::size_t input = 0; input < Program::inputs; ++input) {
    std::copy_n(inputs.values[input] + first, vectors * lane_multiple, registers + input * tile);
  }
  for (const Instruction& step : program.instructions) {
    if (step.op == Op::emit) {
      const double* a = registers + step.a * tile;
      double* row = values + step.out * value_stride + first;
      for_each_lane([=](std::size_t lane) HWY_ATTR { row[lane] = a[lane]; });
      continue;
    }
    double* out = registers + step.out * tile;
    if (step.op == Op::constant) std::fill_n(out, vectors * lane_multiple, program.constants[step.a]);
    with_operation(step.op, [&](auto operation) HWY_ATTR {
      const double* a = registers + step.a * tile;
      const double* b = registers + step.b * tile;
      const double* c = registers + step.c * tile;
      for_each_lane([=](std::size_t lane) HWY_ATTR { out[lane] = operation(a[lane], b[lane], c[lane]); });
    });
  }
}

void run_program(const Program& program, const ProgramInputs& inputs, double* registers, double* values,
                 std::size_t value_stride) {
  const std::size_t count = padded(inputs.count);
  std::size_t first = 0;
  for (; first + tile <= count; first += tile) {
    run_tile(program, inputs, first, std::integral_constant<std::size_t, tile / lane_multiple>(), registers, values,
             value_stride);
  }
  if (first < count) run_tile(program, inputs, first, (count - first) / lane_multiple, registers, values, value_stride);
}

void find_leaders(const Scores& scores, std::span<const std::uint32_t> spectra, Leaders& leaders) {
  const std::size_t formulas = leaders.places.size();
  const std::size_t stride = scores.value_stride;
  std::uint64_t* const places = leaders.places.data();
  double* const values = leaders.values.data();
  double* const lows = leaders.lows.data();
  double* const highs = leaders.highs.data();
  const auto lead = [&](std::size_t formula, std::size_t place, double value) HWY_ATTR {
    places[formula] = place;
    values[formula] = value;
    lows[formula] = band_of(value).low;
    highs[formula] = band_of(value).high;
  };
  const double* column = scores.values + spectra[0];
#pragma omp simd
  for (std::size_t formula = 0; formula < formulas; ++formula) lead(formula, 0, column[formula * stride]);
  for (std::size_t place = 1; place < spectra.size(); ++place) {
    column = scores.values + spectra[place];
#pragma omp simd
    for (std::size_t formula = 0; formula < formulas; ++formula) {
      const double value = column[formula * stride];
      const double best = values[formula];
      const std::uint64_t known = places[formula];
      const bool leads = (value > highs[formula]) | (elementary::is_nan(best) & !elementary::is_nan(value));
      lead(formula, leads ? place : known, leads ? value : best);
    }
  }
}

// Every number is above a leader that is NaN, and every NaN beside it.
HWY_INLINE Standing weigh_against_nan(const double* row, std::size_t spectra, const std::uint64_t* if_above,
                                      const std::uint64_t* if_tied) {
  const Words d;
  auto sum = hn::Zero(d);
  for (std::size_t spectrum = 0; spectrum < spectra; spectrum += hn::Lanes(d)) {
    const auto values = hn::LoadU(Reals(), row + spectrum);
    sum = hn::Add(sum, hn::IfThenElse(hn::RebindMask(d, hn::Eq(values, values)), hn::LoadU(d, if_above + spectrum),
                                      hn::LoadU(d, if_tied + spectrum)));
  }
  return Standing(hn::GetLane(hn::SumOfLanes(d, sum)));
}

// These formulas share each load of the weights.
template <std::size_t count>
HWY_INLINE void weigh_formulas(const Scores& scores, const Leaders& leaders, std::size_t first,
                               const std::uint64_t* if_above, const std::uint64_t* const* if_tied, Standing* sums) {
  const Words d;
  struct Formula {
    const double* values;
    const std::uint64_t* if_tied;
    hn::Vec<Reals> low, high;
    hn::Vec<Words> sum;
  } formulas[count];
  for (std::size_t index = first; Formula & formula : formulas) {
    formula = {scores.values + index * scores.value_stride, if_tied[leaders.places[index]],
               hn::Set(Reals(), leaders.lows[index]), hn::Set(Reals(), leaders.highs[index]), hn::Zero(d)};
    ++index;
  }
  std::size_t spectrum = 0;
  do {
    const auto above = hn::LoadU(d, if_above + spectrum);
    for (Formula& formula : formulas) {
      auto values = hn::LoadU(Reals(), formula.values + spectrum);
#if HWY_ARCH_X86 && HWY_CAP_GE256
      asm("" : "+x"(values.raw));  // or GCC loads it again for the second comparison
#endif
      const auto tied =
          hn::IfThenElseZero(hn::RebindMask(d, hn::Ge(values, formula.low)), hn::LoadU(d, formula.if_tied + spectrum));
      // The weights are taken as doubles, since GCC would test each byte of the mask again.
      const auto weights =
          hn::IfThenElse(hn::Gt(values, formula.high), hn::BitCast(Reals(), above), hn::BitCast(Reals(), tied));
      formula.sum = hn::Add(formula.sum, hn::BitCast(d, weights));
    }
  } while ((spectrum += hn::Lanes(d)) < scores.spectra.size());
  for (const Formula& formula : formulas) sums[first++] = Standing(hn::GetLane(hn::SumOfLanes(d, formula.sum)));
}

void weigh_against_leaders(const Scores& scores, const Leaders& leaders, const std::uint64_t* if_above,
                           const std::uint64_t* const* if_tied, Standing* __restrict sums) {
  const std::size_t formulas = leaders.places.size();
  std::size_t first = 0;
  for (; first + 4 <= formulas; first += 4) weigh_formulas<4>(scores, leaders, first, if_above, if_tied, sums);
  for (; first < formulas; ++first) weigh_formulas<1>(scores, leaders, first, if_above, if_tied, sums);
  for (std::size_t formula = 0; formula < formulas; ++formula) {
    if (!elementary::is_nan(leaders.values[formula])) continue;
    sums[formula] =
        weigh_against_nan(scores.values + formula * scores.value_stride, scores.spectra.size(), if_above, if_tied[0]);
  }
}

}  // namespace doric::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::simd {

void run_program(const Program& program, const ProgramInputs& inputs, double* registers, double* values,
                 std::size_t value_stride) {
  DORIC_DISPATCH(run_program)(program, inputs, registers, values, value_stride);
}

void find_leaders(const Scores& scores, std::size_t formulas, std::span<const std::uint32_t> spectra,
                  Leaders& leaders) {
  leaders.places.resize(formulas);
  for (Buffer<double>* each : {&leaders.values, &leaders.lows, &leaders.highs}) each->resize(formulas);
  DORIC_DISPATCH(find_leaders)(scores, spectra, leaders);
}

void weigh_against_leaders(const Scores& scores, const Leaders& leaders, const std::uint64_t* if_above,
                           const std::uint64_t* const* if_tied, Standing* sums) {
  DORIC_DISPATCH(weigh_against_leaders)(scores, leaders, if_above, if_tied, sums);
}

}  // namespace doric::simd
#endif
