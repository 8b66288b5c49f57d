#include "kernels/cpu/sampler.hpp"

#include "kernels/cpu/instruction_set.hpp"
#include "kernels/posterior/chain.hpp"
#include "kernels/posterior/one_thread.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/sampler.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::HWY_NAMESPACE {

HWY_FLATTEN void run_chains(const posterior::Counted& version, const posterior::Workspace& space,
                            posterior::CellLists& lists, float* probabilities) {
  posterior::prepare(posterior::OneThread(), version, space);
  lists.reset(space);
  for (std::uint32_t index = 0; index < space.shape->chains; ++index)
    posterior::Chain(posterior::OneThread{&lists}, version, space, space.chain(index), index).run();
  posterior::gather(posterior::OneThread(), space, probabilities);
}

}  // namespace doric::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric {

std::span<const float> Sampler::sample(const Scores& scores, std::uint32_t cleared) {
  const Columns& columns = scores.columns;
  const auto groups = static_cast<std::uint32_t>(scores.groups.size());
  grow(memory_, posterior::Workspace::bytes(1, groups, columns.failing, groups * columns.failing_planes()), 0);
  probabilities_.resize(groups);
  const posterior::Counted version{columns,
                                   cleared,
                                   scores.stretches.data(),
                                   static_cast<std::uint32_t>(scores.stretches.size()),
                                   scores.groups.data(),
                                   scores.spectra.data()};
  DORIC_DISPATCH(run_chains)(version, posterior::Workspace(memory_.data(), groups, columns.failing), lists_,
                             probabilities_.data());
  return probabilities_;
}

}  // namespace doric
#endif
