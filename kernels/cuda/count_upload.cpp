#include "kernels/cuda/count_upload.hpp"

#include <algorithm>
#include <cassert>

namespace doric::gpu {
namespace {

// An array of the upload, which is filled from its start.
template <class T>
class UploadedArray {
 public:
  UploadedArray(Arena& up, std::size_t count) : up_(up), next_(up.take<T>(count)) {}

  // Returns where the next item will lie on the device.
  T* next() const { return next_; }
  void push(const T& item) { *up_.in_mirror(next_++) = item; }

 private:
  const Arena& up_;
  T* next_;
};

}  // namespace

std::size_t count_upload_bytes(const Task& task) {
  return sizeof(CountedVersion) + task.counts->spectra.size() * (sizeof(Spectrum) + sizeof(std::uint32_t)) +
         task.counts->stretches.size() * sizeof(SpectrumRange) +
         (task.marked.size() + task.parts.size()) * sizeof(MarkedSpectrum);
}

const CountedVersion* stage_counts(std::span<const Task> tasks, const DeviceJob& job, Arena& up) {
  std::size_t all_spectra = 0;
  std::size_t all_ranges = 0;
  std::size_t all_marks = 0;
  for (const Task& task : tasks) {
    assert(task.counts != nullptr);
    all_spectra += task.counts->spectra.size();
    all_ranges += task.counts->stretches.size();
    all_marks += task.marked.size() + task.parts.size();
  }
  UploadedArray<CountedVersion> versions(up, tasks.size());
  UploadedArray<Spectrum> spectra(up, all_spectra);
  UploadedArray<std::uint32_t> sizes(up, all_spectra);
  UploadedArray<SpectrumRange> ranges(up, all_ranges);
  UploadedArray<MarkedSpectrum> marks(up, all_marks);

  const CountedVersion* const first_version = versions.next();
  std::uint32_t first_spectrum = 0;
  std::uint32_t first_standing = 0;
  for (const Task& task : tasks) {
    const Scores scores = task.counts->as_scores(task.columns);
    versions.push({.spectra = spectra.next(),
                   .sizes = sizes.next(),
                   .ranges = ranges.next(),
                   .marks = marks.next(),
                   .spectrum_count = static_cast<std::uint32_t>(scores.spectra.size()),
                   .range_count = static_cast<std::uint32_t>(scores.stretches.size()),
                   .mark_count = static_cast<std::uint32_t>(task.marked.size()),
                   .part_count = static_cast<std::uint32_t>(task.parts.size()),
                   .failing = task.columns.failing,
                   .passing = task.columns.passing,
                   .first_spectrum = first_spectrum,
                   .first_standing = first_standing});
    for (const Spectrum spectrum : scores.spectra) spectra.push(spectrum);
    std::vector<std::uint32_t> suspects_with(scores.spectra.size());
    for (std::size_t index = 0; index < scores.stretches.size(); ++index) {
      const SpectrumRange range{scores.stretch_end(index), scores.groups[scores.stretches[index].group].spectrum};
      ranges.push(range);
      suspects_with[range.spectrum] += range.end - scores.stretches[index].begin;
    }
    for (const std::uint32_t size : suspects_with) sizes.push(size);
    for_each_mark(
        task, [&](std::uint32_t suspect) { return scores.groups[scores.group_of(suspect)].spectrum; },
        [&](std::uint32_t number, std::uint32_t spectrum) { marks.push({number, spectrum}); });
    first_standing += job.standing_rows(task);
    first_spectrum += static_cast<std::uint32_t>(scores.spectra.size());
  }
  return first_version;
}

}  // namespace doric::gpu
