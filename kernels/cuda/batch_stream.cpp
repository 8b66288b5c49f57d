#include "kernels/cuda/batch_stream.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <utility>

#include "kernels/buffer.hpp"
#include "kernels/cuda/launches.hpp"
#include "kernels/posterior/evidence.hpp"
#include "kernels/posterior/workspace.hpp"
#include "kernels/search.hpp"

namespace doric::gpu {
namespace {

// This room is for the gaps between an arena's parts, and the fixed share of the scan's scratch.
constexpr std::size_t overhead_bytes = 64 << 10;
// The arrays of BatchView and CountsView, the hash tables at their emptiest, and the scan's scratch.
constexpr std::size_t work_bytes_per_column = 48 + 32 + 1;
// A round holds this many bytes of formula values. It fits a large card's cache, and gives a launch 250,000 threads or
// more.
constexpr std::size_t round_bytes = 32 << 20;

// At most: a chain takes 120 steps however long they are, and the faults' births and the last sweep add to those.
std::size_t chain_visits(const Columns& columns) {
  constexpr std::size_t most_steps = 120 + 2 * posterior::most_faults;
  return posterior::work_budget + most_steps * columns.width * (std::size_t{columns.failing} + 10);
}

std::span<const std::uint32_t> starts_of(const Columns& columns) {
  return {columns.starts, columns.starts == nullptr ? 0 : columns.width + 1};
}

std::uint32_t column_of(const Columns& columns, std::uint32_t suspect) {
  if (columns.starts == nullptr) return suspect;
  const auto* past = find_first_past(starts_of(columns), [=](std::uint32_t start) { return start > suspect; });
  return static_cast<std::uint32_t>(past - columns.starts - 1);
}

std::span<const std::uint64_t> mask_of(const Columns& columns) {
  return {columns.kept, columns.kept == nullptr ? 0 : columns.planes()};
}

// The repeats of a sampled version follow one another, and share one copy of its columns on the device.
bool repeats_the_last(std::span<const Task> tasks, const Task& task) {
  return &task != tasks.data() && task.columns.kept != nullptr && (&task)[-1].columns.words == task.columns.words;
}

std::size_t marks_and_parts(const Task& task) { return task.marked.size() + task.parts.size(); }

}  // namespace

bool is_quick_to_sample(const Columns& columns) {
  return !posterior::is_tiny(columns) && chain_visits(columns) <= Footprint::most_chain_visits;
}

bool is_quick_to_condense(const Task& task, const DeviceJob& job) {
  constexpr std::size_t most_steps = std::size_t{1} << 25;
  return job.standing_rows(task) * (task.columns.width + marks_and_parts(task)) <= most_steps;
}

bool sends_counts(const Task& task, const DeviceJob& job) {
  return task.counts != nullptr && task.counts->base == job.settings.base && !job.settings.samples;
}

Footprint footprint_of(const Task& task, const DeviceJob& job) {
  const Columns& columns = task.columns;
  const std::size_t width = columns.width;
  const std::size_t spectra = sends_counts(task, job)
                                  ? task.counts->spectra.size()
                                  : std::min(width, std::size_t{columns.failing} * (columns.passing + 1));
  const Footprint formulas{
      0, job.program.formulas * (job.condensed ? job.standing_rows(task) * sizeof(Standing) : spectra * sizeof(double)),
      sizeof(CountedVersion) + spectra * (2 * sizeof(std::uint32_t) + DeviceJob::slice_formulas * sizeof(double))};
  if (sends_counts(task, job)) return formulas + Footprint{count_upload_bytes(task)};

  const Footprint counting{
      sizeof(VersionEntry) + columns.word_count() * sizeof(std::uint64_t) + starts_of(columns).size_bytes() +
          mask_of(columns).size_bytes() + marks_and_parts(task) * sizeof(Mark),
      sizeof(Tally) + columns.failing * sizeof(FailingTest) + width * (sizeof(GroupRange) + sizeof(Group)) +
          spectra * sizeof(Spectrum),
      sizeof(Tally) + width * work_bytes_per_column + marks_and_parts(task) * sizeof(MarkedSpectrum)};
  const Footprint sampling{0, width * sizeof(float),
                           posterior::Workspace::bytes(1, width, columns.failing, columns.word_count()),
                           chain_visits(columns)};
  return formulas + counting + (job.settings.samples ? sampling : Footprint());
}

Footprint BatchStream::room() const {
  return {limit_.up - overhead_bytes, limit_.down - overhead_bytes, limit_.work - overhead_bytes, limit_.visits};
}

void BatchStream::make_room(std::span<const Task> tasks) {
  Footprint needed{overhead_bytes, overhead_bytes, overhead_bytes};
  for (const Task& task : tasks) needed = needed + footprint_of(task, *job_);
  // A footprint has room for the values of one slice, and a round of many slices is quicker.
  const std::size_t round = job_->condensed ? std::min(round_bytes, needed.work * (job_->slices.size() - 1)) : 0;
  up_.reset(needed.up, limit_.up);
  down_.reset(needed.down, limit_.down);
  work_.reset(needed.work + round, limit_.work);
}

void BatchStream::stage(const DeviceJob& job, std::span<const Task> tasks) {
  job_ = &job;
  needs_counting_ = !sends_counts(tasks[0], job);
  make_room(tasks);
  scores_.clear();
  starts_.assign(1, {});
  first_standings_.assign(1, 0);
  for (const Task& task : tasks) {
    assert(sends_counts(task, job) != needs_counting_);
    first_standings_.push_back(first_standings_.back() + job.standing_rows(task));
    scores_.push_back(needs_counting_ ? Scores{task.columns, {}, {}, {}, {}} : task.counts->as_scores(task.columns));
    starts_.push_back(starts_.back() + Tally{0, 0, static_cast<std::uint32_t>(scores_.back().spectra.size()), 0});
  }
  if (needs_counting_) {
    stage_columns(tasks);
  } else {
    sent_counts_ = stage_counts(tasks, job, up_);
  }
}

void BatchStream::stage_columns(std::span<const Task> tasks) {
  std::size_t words = 0;
  std::size_t starts = 0;
  marks_ = 0;
  for (const Task& task : tasks) {
    words += mask_of(task.columns).size();
    marks_ += marks_and_parts(task);
    if (repeats_the_last(tasks, task)) continue;
    words += task.columns.word_count();
    starts += starts_of(task.columns).size();
  }
  batch_ = {};
  batch_.entries = up_.take<VersionEntry>(tasks.size());
  batch_.words = up_.take<std::uint64_t>(words);
  batch_.starts = up_.take<std::uint32_t>(starts);
  batch_.marked = up_.take<Mark>(marks_);

  std::size_t marked = words = starts = 0;
  std::uint32_t first_word = 0;
  std::uint32_t first_start = 0;
  // Copies the items to the upload, and returns their place there.
  const auto append = [&](auto items, auto* array, std::size_t& used) {
    std::ranges::copy(items, up_.in_mirror(array) + used);
    return items.empty() ? vacant : static_cast<std::uint32_t>(std::exchange(used, used + items.size()));
  };
  for (const Task& task : tasks) {
    const Columns& columns = task.columns;
    if (!repeats_the_last(tasks, task)) {
      first_word = append(std::span(columns.words, columns.word_count()), batch_.words, words);
      first_start = append(starts_of(columns), batch_.starts, starts);
    }
    const std::uint32_t version = batch_.versions++;
    up_.in_mirror(batch_.entries)[version] = {.first_start = first_start,
                                              .first_word = first_word,
                                              .first_kept = append(mask_of(columns), batch_.words, words),
                                              .first_column = batch_.width,
                                              .first_failing = batch_.failing,
                                              .first_marked = static_cast<std::uint32_t>(marked),
                                              .suspects = columns.suspects,
                                              .width = columns.width,
                                              .failing = columns.failing,
                                              .passing = columns.passing,
                                              .dropped = columns.dropped,
                                              .marked = static_cast<std::uint32_t>(task.marked.size()),
                                              .parts = static_cast<std::uint32_t>(task.parts.size()),
                                              .cleared = task.cleared,
                                              .first_standing = first_standings_[version]};
    for_each_mark(
        task, [&](std::uint32_t suspect) { return column_of(columns, suspect); },
        [&](std::uint32_t number, std::uint32_t column) { up_.in_mirror(batch_.marked)[marked++] = {number, column}; });
    batch_.width += columns.width;
    batch_.failing += columns.failing;
  }
}

void BatchStream::start() {
  launches_ = 0;
  started_.record(stream_);
  up_.upload(stream_);
  uploaded_.record(stream_);
  if (needs_counting_) queue_counting();
  counted_.record(stream_);
}

void BatchStream::queue_counting() {
  for (std::uint32_t** array : {&batch_.version_of, &batch_.group_leader, &batch_.spectrum_leader})
    *array = work_.take<std::uint32_t>(batch_.width);
  batch_.counts = work_.take<Spectrum>(batch_.width);
  batch_.tallies = work_.take<Tally>(batch_.width + 1);
  batch_.slot_bits = static_cast<int>(std::bit_width(batch_.width)) + 1;
  batch_.slots = work_.take<std::uint32_t>(std::size_t{2} << batch_.slot_bits);
  batch_.version_starts = work_.take<Tally>(batch_.versions + 1);
  const std::size_t scan_bytes = overhead_bytes / 2 + batch_.width;
  launches_ += launch_counting(stream_.get(), batch_, {work_.take<std::byte>(scan_bytes), scan_bytes});
  stream_.copy(down_.mirror(), batch_.version_starts, std::span(starts_).size_bytes(), cudaMemcpyDeviceToHost);
}

void BatchStream::resume() {
  if (needs_counting_) {
    counted_.wait();
    std::copy_n(reinterpret_cast<const Tally*>(down_.mirror()), starts_.size(), starts_.begin());
  }
  counts_ = {work_.take<CountedVersion>(scores_.size()), work_.take<std::uint32_t>(starts_.back().spectra),
             static_cast<std::uint32_t>(scores_.size()), starts_.back().spectra};
  resumed_.record(stream_);
  if (needs_counting_) {
    queue_likelihoods();
  } else {
    launches_ += launch_listing(stream_.get(), sent_counts_, counts_);
  }
  summed_.record(stream_);
  if (job_->settings.samples) sample_posterior();
  sampled_.record(stream_);
  score_formulas();
  scored_.record(stream_);
  down_.download(stream_);
  downloaded_.record(stream_);
}

void BatchStream::queue_likelihoods() {
  const Tally totals = starts_.back();
  out_ = {down_.take<FailingTest>(batch_.failing), down_.take<GroupRange>(totals.stretches),
          down_.take<Group>(totals.groups), down_.take<Spectrum>(totals.spectra)};
  launches_ += launch_likelihoods(stream_.get(), batch_, out_, job_->settings.base);
  if (job_->program.formulas == 0) return;
  const ListingView listing{work_.take<std::uint32_t>(totals.spectra), work_.take<SpectrumRange>(totals.stretches),
                            work_.take<MarkedSpectrum>(marks_)};
  launches_ += launch_listing(stream_.get(), batch_, out_, listing, counts_);
}

void BatchStream::sample_posterior() {
  std::size_t words = 0;
  for (const Scores& scores : scores_) words += scores.columns.word_count();
  const std::size_t groups = starts_.back().groups;
  probabilities_ = down_.take<float>(groups);
  launches_ += launch_sampling(
      stream_.get(), batch_, out_,
      work_.take<std::byte>(posterior::Workspace::bytes(batch_.versions, groups, batch_.failing, words)),
      probabilities_);
}

void BatchStream::score_formulas() {
  const ProgramView& program = job_->program;
  const std::size_t spectra = counts_.spectrum_count;
  const auto slices = static_cast<std::uint32_t>(job_->slices.size() - 1);
  if (!job_->condensed) {
    values_ = down_.take<double>(spectra * program.formulas + Scores::value_padding);
    if (slices > 0)
      launches_ +=
          launch_formulas(stream_.get(), counts_, program, {values_, spectra, 1, 0, slices, 0, program.formulas});
    return;
  }
  // Values stay on the device, in rounds of whole slices.
  standings_ = down_.take<Standing>(std::size_t{first_standings_.back()} * program.formulas);
  const StandingView wanted{standings_, program.formulas, job_->settings.in_column_order, job_->settings.stands_each};
  const std::size_t fitting = std::min(work_.room(), round_bytes) / sizeof(double) / spectra;
  const std::size_t round =
      std::min<std::size_t>(std::max<std::size_t>(fitting, DeviceJob::slice_formulas), program.formulas);
  double* values = work_.take<double>(round * spectra);
  for (std::uint32_t first = 0, end = 0; first < slices; first = end) {
    const std::uint32_t first_formula = job_->slices[first].first_formula;
    for (++end; end < slices && job_->slices[end + 1].first_formula - first_formula <= round;) ++end;
    const std::uint32_t formulas = job_->slices[end].first_formula - first_formula;
    const ValueView view{values, 1, formulas, first, end - first, first_formula, formulas};
    launches_ += launch_formulas(stream_.get(), counts_, program, view);
    launches_ += launch_condensing(stream_.get(), counts_, view, wanted);
  }
}

BatchScores BatchStream::finish(BackendCosts& costs) {
  downloaded_.wait();
  costs.copy_seconds += uploaded_.seconds_since(started_) + downloaded_.seconds_since(scored_);
  costs.count_seconds += counted_.seconds_since(uploaded_) + summed_.seconds_since(resumed_);
  costs.sample_seconds += sampled_.seconds_since(summed_);
  costs.score_seconds += scored_.seconds_since(sampled_);
  ++costs.batches;
  costs.launches += launches_;
  costs.bytes_up += up_.used().size();
  costs.bytes_down += down_.used().size() + (needs_counting_ ? std::span(starts_).size_bytes() : 0);

  // The results are copied out of pinned memory, so that the next batch never waits for a worker to read them.
  const auto copy = std::make_shared<Buffer<std::byte>>(down_.used().size());
  std::copy_n(down_.mirror(), copy->size(), copy->data());
  const std::shared_ptr<std::byte> bytes(copy, copy->data());
  if (needs_counting_) point_to_counts(bytes.get());
  const std::size_t formulas = job_->program.formulas;
  for (std::size_t index = 0; index < scores_.size(); ++index) {
    Scores& scores = scores_[index];
    if (job_->condensed) {
      scores.standings = {down_.in_copy(standings_, bytes.get()) + first_standings_[index] * formulas,
                          (first_standings_[index + 1] - first_standings_[index]) * formulas};
    } else {
      scores.values = down_.in_copy(values_, bytes.get()) + starts_[index].spectra;
      scores.value_stride = counts_.spectrum_count;
    }
  }
  return {bytes, std::move(scores_)};
}

void BatchStream::point_to_counts(std::byte* download) {
  const auto here = [&](const auto* part) { return down_.in_copy(part, download); };
  const FailingTest* failing_tests = here(out_.failing_tests);
  for (std::size_t index = 0; index < scores_.size(); ++index) {
    const Tally begin = starts_[index];
    const Tally end = starts_[index + 1];
    Scores& scores = scores_[index];
    scores.failing_tests = {failing_tests, scores.columns.failing};
    scores.stretches = {here(out_.stretches) + begin.stretches, end.stretches - begin.stretches};
    scores.groups = {here(out_.groups) + begin.groups, end.groups - begin.groups};
    scores.spectra = {here(out_.spectra) + begin.spectra, end.spectra - begin.spectra};
    if (job_->settings.samples) scores.posterior = {here(probabilities_) + begin.groups, scores.groups.size()};
    failing_tests += scores.columns.failing;
  }
}

}  // namespace doric::gpu
