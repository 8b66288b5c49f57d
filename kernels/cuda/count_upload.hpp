// Lays out, for the upload, versions that the host has counted already.
#pragma once

#include "kernels/cuda/device_job.hpp"

namespace doric::gpu {

// Visits the task's marks and then its parts, as Mark describes them. `place_of` gives a suspect's column or spectrum.
template <class PlaceOf, class Visit>
void for_each_mark(const Task& task, PlaceOf place_of, Visit visit) {
  for (const std::uint32_t marked : task.marked) {
    const auto first_part = std::ranges::lower_bound(task.parts, marked, {}, &UnitPart::unit) - task.parts.begin();
    visit(marked, task.parts.empty() ? place_of(marked) : static_cast<std::uint32_t>(first_part));
  }
  for (const auto [unit, suspect] : task.parts) visit(unit, place_of(suspect));
}

// Returns the bytes that a task adds to an upload.
std::size_t count_upload_bytes(const Task& task);

// Every task must have counts. They are written to the mirror of `up`. Returns the versions' place on the device.
const CountedVersion* stage_counts(std::span<const Task> tasks, const DeviceJob& job, Arena& up);

}  // namespace doric::gpu
