#include "kernels/cuda/batch_stream.hpp"

#include <algorithm>
#include <bit>

#include "kernels/buffer.hpp"
#include "kernels/cuda/launches.hpp"
#include "kernels/posterior/evidence.hpp"
#include "kernels/posterior/workspace.hpp"
#include "kernels/search.hpp"

namespace doric::gpu {
namespace {

// For the gaps between an arena's parts, and the fixed share of the scan's scratch.
constexpr std::size_t overhead_bytes = 64 << 10;
// The arrays of BatchView and OutputView, the hash tables at their emptiest, and the scan's scratch.
constexpr std::size_t work_bytes_per_column = 40 + 32 + 1;
// Of formula values at a time. It fits a large card's cache, and gives a launch 250,000 threads or more.
constexpr std::size_t round_bytes = 32 << 20;

// A warp visits four cells in some 30 cycles, so the longest chain should take about 0.3 s. The limit on a batch is as
// much for 300 warps, which the smallest card runs side by side. Both are estimates.
constexpr std::size_t most_chain_visits = 60'000'000;
constexpr std::size_t most_batch_visits = 300 * most_chain_visits;

// At most: a chain takes 120 steps however long they are, and the faults' births and the last sweep add to those.
std::size_t chain_visits(const Columns& columns) {
  constexpr std::size_t most_steps = 120 + 2 * posterior::most_faults;
  return posterior::work_budget + most_steps * columns.width * (std::size_t{columns.failing} + 10);
}

std::span<const std::uint32_t> starts_of(const Columns& columns) {
  return {columns.starts, columns.starts == nullptr ? 0 : columns.width + 1};
}

Mark mark_of(const Columns& columns, std::uint32_t suspect) {
  if (columns.starts == nullptr) return {suspect, suspect};
  const auto* past = find_first_past(starts_of(columns), [=](std::uint32_t start) { return start > suspect; });
  return {suspect, static_cast<std::uint32_t>(past - columns.starts - 1)};
}

}  // namespace

bool is_quick_to_sample(const Columns& columns) {
  return !posterior::is_tiny(columns) && chain_visits(columns) <= most_chain_visits;
}

Footprint footprint_of(const Task& task, const DeviceJob& job) {
  const Columns& columns = task.columns;
  const std::size_t width = columns.width;
  const std::size_t spectra = std::min(width, std::size_t{columns.failing} * (columns.passing + 1));
  const std::size_t formula_bytes = job.condensed ? sizeof(Standing) : spectra * sizeof(double);
  const Footprint sampling{0, width * sizeof(float),
                           posterior::Workspace::bytes(1, width, columns.failing, columns.word_count()),
                           chain_visits(columns)};
  return (job.settings.samples ? sampling : Footprint()) +
         Footprint{
             sizeof(VersionEntry) + columns.word_count() * sizeof(std::uint64_t) + starts_of(columns).size_bytes() +
                 task.marked.size() * sizeof(Mark),
             sizeof(Tally) + columns.failing * sizeof(FailingTest) + width * (sizeof(GroupRange) + sizeof(Group)) +
                 spectra * sizeof(Spectrum) + job.program.formulas * formula_bytes,
             sizeof(Tally) + width * work_bytes_per_column + spectra * DeviceJob::slice_formulas * sizeof(double)};
}

BatchStream::BatchStream(const Footprint& size)
    : size_(size),
      device_(MemoryKind::device, size.up + size.down + size.work),
      pinned_(MemoryKind::pinned, size.up + size.down),
      pinned_up_(pinned_.bytes().data()),
      pinned_down_(pinned_up_ + size.up),
      up_(device_.bytes().first(size.up)),
      down_(device_.bytes().subspan(size.up, size.down)),
      work_(device_.bytes().last(size.work)) {}

Footprint BatchStream::room() const {
  return {size_.up - overhead_bytes, size_.down - overhead_bytes, size_.work - overhead_bytes, most_batch_visits};
}

void BatchStream::stage(const DeviceJob& job, std::span<const Task> tasks, KeptColumns* kept) {
  job_ = &job;
  kept_ = kept;
  for (Arena* arena : {&up_, &down_, &work_}) arena->clear();
  const auto find_kept = [&](const Task& task) { return kept == nullptr ? nullptr : kept->find(task.identity); };
  std::size_t words = 0;
  std::size_t starts = 0;
  std::size_t marked = 0;
  bool is_worth_keeping = false;
  for (const Task& task : tasks) {
    marked += task.marked.size();
    if (find_kept(task) != nullptr) continue;
    words += task.columns.word_count();
    starts += starts_of(task.columns).size();
    is_worth_keeping = is_worth_keeping || task.identity != 0;
  }
  const auto* entries = up_.take<VersionEntry>(tasks.size());
  const auto* own_words = up_.take<std::uint64_t>(words);
  const auto* own_starts = up_.take<std::uint32_t>(starts);
  const auto* marks = up_.take<Mark>(marked);
  std::byte* const lasting = kept != nullptr && is_worth_keeping ? kept->take(up_.used().size()) : nullptr;
  destination_ = lasting != nullptr ? lasting : up_.used().data();
  batch_ = {};
  batch_.entries = up_.in_copy(entries, destination_);
  batch_.words = up_.in_copy(own_words, destination_);
  batch_.starts = up_.in_copy(own_starts, destination_);
  batch_.marked = up_.in_copy(marks, destination_);

  columns_.clear();
  to_keep_.clear();
  std::size_t all_words = words = starts = marked = 0;
  for (const Task& task : tasks) {
    const Columns& columns = columns_.emplace_back(task.columns);
    KeptColumns::Place place{batch_.words + words, batch_.starts + starts};
    if (const KeptColumns::Place* known = find_kept(task)) {
      place = *known;
    } else {
      std::copy_n(columns.words, columns.word_count(), up_.in_copy(own_words, pinned_up_) + words);
      std::ranges::copy(starts_of(columns), up_.in_copy(own_starts, pinned_up_) + starts);
      words += columns.word_count();
      starts += starts_of(columns).size();
      if (lasting != nullptr && task.identity != 0) to_keep_.emplace_back(task.identity, place);
    }
    up_.in_copy(entries, pinned_up_)[batch_.versions++] = {.words_offset = place.words - batch_.words,
                                                           .starts_offset = place.starts - batch_.starts,
                                                           .shares_columns = columns.starts == nullptr ? 0U : 1U,
                                                           .first_word = static_cast<std::uint32_t>(all_words),
                                                           .first_column = batch_.width,
                                                           .first_failing = batch_.failing,
                                                           .first_marked = static_cast<std::uint32_t>(marked),
                                                           .suspects = columns.suspects,
                                                           .width = columns.width,
                                                           .failing = columns.failing,
                                                           .passing = columns.passing,
                                                           .marked = static_cast<std::uint32_t>(task.marked.size()),
                                                           .cleared = task.cleared};
    for (const std::uint32_t suspect : task.marked)
      up_.in_copy(marks, pinned_up_)[marked++] = mark_of(columns, suspect);
    all_words += columns.word_count();
    batch_.width += columns.width;
    batch_.failing += columns.failing;
  }
}

void BatchStream::start() {
  for (std::uint32_t** array : {&batch_.version_of, &batch_.group_leader, &batch_.spectrum_leader})
    *array = work_.take<std::uint32_t>(batch_.width);
  batch_.counts = work_.take<Spectrum>(batch_.width);
  batch_.tallies = work_.take<Tally>(batch_.width + 1);
  batch_.slot_bits = static_cast<int>(std::bit_width(batch_.width)) + 1;
  batch_.slots = work_.take<std::uint32_t>(std::size_t{2} << batch_.slot_bits);
  batch_.version_starts = work_.take<Tally>(batch_.versions + 1);
  const std::size_t scan_bytes = overhead_bytes / 2 + batch_.width;

  started_.record(stream_);
  stream_.copy(destination_, pinned_up_, up_.used().size(), cudaMemcpyHostToDevice);
  uploaded_.record(stream_);
  launches_ = launch_counting(stream_.get(), batch_, {work_.take<std::byte>(scan_bytes), scan_bytes});
  stream_.copy(pinned_down_, batch_.version_starts, (batch_.versions + 1) * sizeof(Tally), cudaMemcpyDeviceToHost);
  counted_.record(stream_);
}

void BatchStream::resume() {
  counted_.wait();
  const auto* starts = reinterpret_cast<const Tally*>(pinned_down_);
  starts_.assign(starts, starts + batch_.versions + 1);
  const Tally totals = starts_.back();
  out_ = {down_.take<FailingTest>(batch_.failing),   down_.take<GroupRange>(totals.stretches),
          down_.take<Group>(totals.groups),          down_.take<Spectrum>(totals.spectra),
          work_.take<std::uint32_t>(totals.spectra), totals.spectra};
  resumed_.record(stream_);
  launches_ += launch_likelihoods(stream_.get(), batch_, out_, job_->settings.base);
  summed_.record(stream_);
  if (job_->settings.samples) sample_posterior();
  sampled_.record(stream_);
  score_formulas();
  scored_.record(stream_);
  stream_.copy(pinned_down_, down_.used().data(), down_.used().size(), cudaMemcpyDeviceToHost);
  downloaded_.record(stream_);
}

void BatchStream::sample_posterior() {
  std::size_t words = 0;
  for (const Columns& columns : columns_) words += columns.word_count();
  const std::size_t groups = starts_.back().groups;
  probabilities_ = down_.take<float>(groups);
  launches_ += launch_sampling(
      stream_.get(), batch_, out_,
      work_.take<std::byte>(posterior::Workspace::bytes(batch_.versions, groups, batch_.failing, words)),
      probabilities_);
}

void BatchStream::score_formulas() {
  const ProgramView& program = job_->program;
  const std::size_t spectra = out_.spectrum_count;
  const auto slices = static_cast<std::uint32_t>(job_->slices.size() - 1);
  if (!job_->condensed) {
    values_ = down_.take<double>(spectra * program.formulas + Scores::value_padding);
    if (slices > 0)
      launches_ +=
          launch_formulas(stream_.get(), batch_, out_, program, {values_, spectra, 1, 0, slices, 0, program.formulas});
    return;
  }
  // Values stay on the device, in rounds of whole slices.
  standings_ = down_.take<Standing>(std::size_t{batch_.versions} * program.formulas);
  const std::size_t fitting = std::min(work_.room(), round_bytes) / sizeof(double) / spectra;
  const std::size_t round =
      std::min<std::size_t>(std::max<std::size_t>(fitting, DeviceJob::slice_formulas), program.formulas);
  double* values = work_.take<double>(round * spectra);
  for (std::uint32_t first = 0, end = 0; first < slices; first = end) {
    const std::uint32_t first_formula = job_->slices[first].first_formula;
    for (++end; end < slices && job_->slices[end + 1].first_formula - first_formula <= round;) ++end;
    const std::uint32_t formulas = job_->slices[end].first_formula - first_formula;
    const ValueView view{values, 1, formulas, first, end - first, first_formula, formulas};
    launches_ += launch_formulas(stream_.get(), batch_, out_, program, view);
    launches_ += launch_condensing(stream_.get(), batch_, out_, view, job_->settings.in_column_order, program.formulas,
                                   standings_);
  }
}

BatchScores BatchStream::finish(BackendCosts& costs) {
  downloaded_.wait();
  for (const auto& [identity, place] : to_keep_) kept_->add(identity, place);
  costs.copy_seconds += uploaded_.seconds_since(started_) + downloaded_.seconds_since(scored_);
  costs.count_seconds += counted_.seconds_since(uploaded_) + summed_.seconds_since(resumed_);
  costs.sample_seconds += sampled_.seconds_since(summed_);
  costs.score_seconds += scored_.seconds_since(sampled_);
  ++costs.batches;
  costs.launches += launches_;
  costs.bytes_up += up_.used().size();
  costs.bytes_down += down_.used().size() + std::span(starts_).size_bytes();

  // The results are copied out of pinned memory, so that the next batch never waits for a worker to read them.
  const auto copy = std::make_shared<Buffer<std::byte>>(down_.used().size());
  std::copy_n(pinned_down_, copy->size(), copy->data());
  const std::shared_ptr<std::byte> bytes(copy, copy->data());
  const auto here = [&](const auto* part) { return down_.in_copy(part, bytes.get()); };
  const std::size_t formulas = job_->program.formulas;
  BatchScores result{bytes, {}};
  const FailingTest* failing_tests = here(out_.failing_tests);
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    const Tally begin = starts_[index];
    const Tally end = starts_[index + 1];
    Scores& scores =
        result.scores.emplace_back(Scores{columns_[index],
                                          {failing_tests, columns_[index].failing},
                                          {here(out_.stretches) + begin.stretches, end.stretches - begin.stretches},
                                          {here(out_.groups) + begin.groups, end.groups - begin.groups},
                                          {here(out_.spectra) + begin.spectra, end.spectra - begin.spectra}});
    failing_tests += columns_[index].failing;
    if (job_->settings.samples) scores.posterior = {here(probabilities_) + begin.groups, scores.groups.size()};
    if (job_->condensed) {
      scores.standings = {here(standings_) + index * formulas, formulas};
    } else {
      scores.values = here(values_) + begin.spectra;
      scores.value_stride = out_.spectrum_count;
    }
  }
  return result;
}

}  // namespace doric::gpu
