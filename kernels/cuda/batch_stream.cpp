#include "kernels/cuda/batch_stream.hpp"

#include <algorithm>
#include <bit>

#include "kernels/buffer.hpp"
#include "kernels/cuda/launches.hpp"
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

std::span<const std::uint32_t> starts_of(const Columns& columns) {
  return {columns.starts, columns.starts == nullptr ? 0 : columns.width + 1};
}

Mark mark_of(const Columns& columns, std::uint32_t suspect) {
  if (columns.starts == nullptr) return {suspect, suspect};
  const auto* past = find_first_past(starts_of(columns), [=](std::uint32_t start) { return start > suspect; });
  return {suspect, static_cast<std::uint32_t>(past - columns.starts - 1)};
}

}  // namespace

Footprint footprint_of(const Task& task, const DeviceJob& job) {
  const Columns& columns = task.columns;
  const std::size_t width = columns.width;
  const std::size_t spectra = std::min(width, std::size_t{columns.failing} * (columns.passing + 1));
  const std::size_t formula_bytes = job.condensed ? sizeof(Standing) : spectra * sizeof(double);
  const Footprint sampling{0, width * sizeof(float),
                           posterior::Workspace::bytes(1, width, columns.failing, columns.word_count())};
  return (job.settings.samples ? sampling : Footprint()) +
         Footprint{
             sizeof(VersionEntry) + columns.word_count() * sizeof(std::uint64_t) + starts_of(columns).size_bytes() +
                 task.marked.size() * sizeof(Mark),
             sizeof(Tally) + columns.failing * sizeof(FailingTest) + width * (sizeof(GroupRange) + sizeof(Group)) +
                 spectra * sizeof(Spectrum) + job.program.formulas * formula_bytes,
             sizeof(Tally) + width * work_bytes_per_column + spectra * DeviceJob::slice_formulas * sizeof(double)};
}

BatchStream::BatchStream(const DeviceJob& job, const Footprint& size)
    : job_(job),
      size_(size),
      device_(MemoryKind::device, size.up + size.down + size.work),
      pinned_(MemoryKind::pinned, size.up + size.down),
      pinned_up_(pinned_.bytes().data()),
      pinned_down_(pinned_up_ + size.up),
      up_(device_.bytes().first(size.up)),
      down_(device_.bytes().subspan(size.up, size.down)),
      work_(device_.bytes().last(size.work)) {}

Footprint BatchStream::room() const {
  return {size_.up - overhead_bytes, size_.down - overhead_bytes, size_.work - overhead_bytes};
}

void BatchStream::stage(std::span<const Task> tasks) {
  for (Arena* arena : {&up_, &down_, &work_}) arena->clear();
  std::size_t words = 0;
  std::size_t starts = 0;
  std::size_t marked = 0;
  batch_ = {};
  batch_.entries = up_.take<VersionEntry>(tasks.size());
  VersionEntry* const entries = up_.in_copy(batch_.entries, pinned_up_);
  columns_.clear();
  for (const Task& task : tasks) {
    const Columns& columns = columns_.emplace_back(task.columns);
    entries[batch_.versions++] = {
        .first_word = static_cast<std::uint32_t>(words),
        .first_start = columns.starts == nullptr ? vacant : static_cast<std::uint32_t>(starts),
        .first_column = batch_.width,
        .first_failing = batch_.failing,
        .first_marked = static_cast<std::uint32_t>(marked),
        .suspects = columns.suspects,
        .width = columns.width,
        .failing = columns.failing,
        .passing = columns.passing,
        .marked = static_cast<std::uint32_t>(task.marked.size()),
        .cleared = task.cleared};
    words += columns.word_count();
    starts += starts_of(columns).size();
    marked += task.marked.size();
    batch_.width += columns.width;
    batch_.failing += columns.failing;
  }
  batch_.words = up_.take<std::uint64_t>(words);
  batch_.starts = up_.take<std::uint32_t>(starts);
  batch_.marked = up_.take<Mark>(marked);
  std::uint64_t* next_word = up_.in_copy(batch_.words, pinned_up_);
  std::uint32_t* next_start = up_.in_copy(batch_.starts, pinned_up_);
  Mark* next_mark = up_.in_copy(batch_.marked, pinned_up_);
  for (const Task& task : tasks) {
    next_word = std::copy_n(task.columns.words, task.columns.word_count(), next_word);
    next_start = std::ranges::copy(starts_of(task.columns), next_start).out;
    for (const std::uint32_t suspect : task.marked) *next_mark++ = mark_of(task.columns, suspect);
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
  stream_.copy(up_.used().data(), pinned_up_, up_.used().size(), cudaMemcpyHostToDevice);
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
  launches_ += launch_likelihoods(stream_.get(), batch_, out_, job_.settings.base);
  summed_.record(stream_);
  if (job_.settings.samples) sample_posterior();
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
  const ProgramView& program = job_.program;
  const std::size_t spectra = out_.spectrum_count;
  const auto slices = static_cast<std::uint32_t>(job_.slices.size() - 1);
  if (!job_.condensed) {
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
    const std::uint32_t first_formula = job_.slices[first].first_formula;
    for (++end; end < slices && job_.slices[end + 1].first_formula - first_formula <= round;) ++end;
    const std::uint32_t formulas = job_.slices[end].first_formula - first_formula;
    const ValueView view{values, 1, formulas, first, end - first, first_formula, formulas};
    launches_ += launch_formulas(stream_.get(), batch_, out_, program, view);
    launches_ += launch_condensing(stream_.get(), batch_, out_, view, job_.settings.in_column_order, program.formulas,
                                   standings_);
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
  costs.bytes_down += down_.used().size() + std::span(starts_).size_bytes();

  // The results are copied out of pinned memory, so that the next batch never waits for a worker to read them.
  const auto copy = std::make_shared<Buffer<std::byte>>(down_.used().size());
  std::copy_n(pinned_down_, copy->size(), copy->data());
  const std::shared_ptr<std::byte> bytes(copy, copy->data());
  const auto here = [&](const auto* part) { return down_.in_copy(part, bytes.get()); };
  const std::size_t formulas = job_.program.formulas;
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
    if (job_.settings.samples) scores.posterior = {here(probabilities_) + begin.groups, scores.groups.size()};
    if (job_.condensed) {
      scores.standings = {here(standings_) + index * formulas, formulas};
    } else {
      scores.values = here(values_) + begin.spectra;
      scores.value_stride = out_.spectrum_count;
    }
  }
  return result;
}

}  // namespace doric::gpu
