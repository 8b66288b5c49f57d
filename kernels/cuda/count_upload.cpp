#include "kernels/cuda/count_upload.hpp"

#include <algorithm>
#include <cassert>

namespace doric::gpu {
namespace {

// A version's counts depend on its columns, and its marks on the job too.
std::uint64_t kept_identity(const Task& task) {
  std::uint64_t identity = task.identity;
  for (const std::uint32_t suspect : task.marked) identity = hash_step(identity, suspect + 1);
  return identity;
}

// An array of the upload, which is filled from its start.
template <class T>
class UploadedArray {
 public:
  UploadedArray(Arena& up, std::size_t count) : up_(up), next_(up.take<T>(count)) {}

  // Where the next item will lie, in this copy of the arena.
  T* next_in(std::byte* copy) const { return up_.in_copy(next_, copy); }
  void push(const T& item) { *up_.in_mirror(next_++) = item; }

 private:
  const Arena& up_;
  T* next_;
};

}  // namespace

std::size_t count_upload_bytes(const Task& task) {
  return sizeof(void*) + 2 * sizeof(std::uint32_t) + sizeof(CountedVersion) +
         task.counts->spectra.size() * (sizeof(Spectrum) + sizeof(std::uint32_t)) +
         task.counts->stretches.size() * sizeof(SpectrumRange) +
         (task.marked.size() + task.parts.size()) * sizeof(MarkedSpectrum);
}

CountUpload stage_counts(std::span<const Task> tasks, const DeviceJob& job, Arena& up, KeptCounts* kept) {
  std::vector<const CountedVersion*> places(tasks.size());
  std::size_t new_versions = 0;
  std::size_t new_spectra = 0;
  std::size_t new_ranges = 0;
  std::size_t new_marks = 0;
  for (std::size_t index = 0; index < tasks.size(); ++index) {
    const Task& task = tasks[index];
    assert(task.counts != nullptr);
    places[index] = kept == nullptr || task.identity == 0 ? nullptr : kept->find(kept_identity(task));
    if (places[index] != nullptr) continue;
    ++new_versions;
    new_spectra += task.counts->spectra.size();
    new_ranges += task.counts->stretches.size();
    new_marks += task.marked.size() + task.parts.size();
  }
  UploadedArray<const CountedVersion*> listed(up, tasks.size());
  UploadedArray<std::uint32_t> first_spectra(up, tasks.size());
  UploadedArray<std::uint32_t> first_standings(up, tasks.size());
  const std::size_t list_bytes = up.used().size();
  UploadedArray<CountedVersion> versions(up, new_versions);
  UploadedArray<Spectrum> spectra(up, new_spectra);
  UploadedArray<std::uint32_t> sizes(up, new_spectra);
  UploadedArray<SpectrumRange> ranges(up, new_ranges);
  UploadedArray<MarkedSpectrum> marks(up, new_marks);

  std::byte* const lasting = kept != nullptr && new_versions > 0 ? kept->take(up.used().size()) : nullptr;
  std::byte* const device = lasting != nullptr ? lasting : up.used().data();
  CountUpload upload{device,
                     new_versions > 0 ? up.used().size() : list_bytes,
                     {listed.next_in(device), first_spectra.next_in(device), first_standings.next_in(device)}};
  const auto send = [&](const Task& task) {
    const Scores scores = task.counts->as_scores(task.columns);
    const CountedVersion* place = versions.next_in(device);
    versions.push({.spectra = spectra.next_in(device),
                   .sizes = sizes.next_in(device),
                   .ranges = ranges.next_in(device),
                   .marks = marks.next_in(device),
                   .spectrum_count = static_cast<std::uint32_t>(scores.spectra.size()),
                   .range_count = static_cast<std::uint32_t>(scores.stretches.size()),
                   .mark_count = static_cast<std::uint32_t>(task.marked.size()),
                   .part_count = static_cast<std::uint32_t>(task.parts.size()),
                   .failing = task.columns.failing,
                   .passing = task.columns.passing,
                   .first_spectrum = 0,
                   .first_standing = 0});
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
    if (lasting != nullptr && task.identity != 0) upload.to_keep.emplace_back(kept_identity(task), place);
    return place;
  };
  std::uint32_t first_spectrum = 0;
  std::uint32_t first_standing = 0;
  for (std::size_t index = 0; index < tasks.size(); ++index) {
    listed.push(places[index] != nullptr ? places[index] : send(tasks[index]));
    first_spectra.push(first_spectrum);
    first_standings.push(first_standing);
    first_standing += job.standing_rows(tasks[index]);
    first_spectrum += static_cast<std::uint32_t>(tasks[index].counts->spectra.size());
  }
  return upload;
}

}  // namespace doric::gpu
