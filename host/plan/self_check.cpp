#include "host/plan/self_check.hpp"

#include <array>
#include <atomic>

#include "host/methods/formula/parser.hpp"
#include "kernels/cpu/counter.hpp"
#include "kernels/shared_columns.hpp"

namespace doric {
namespace {

struct Shape {
  std::uint32_t suspects;
  std::uint32_t failing;
  std::uint32_t passing;
};

// Several versions, one to three failing planes, and suspects for several blocks of the scan on any card.
constexpr std::array<Shape, 4> shapes{{{200, 5, 123}, {1, 1, 0}, {33, 130, 62}, {6000, 3, 125}}};
// Few distinct columns make long stretches and large ties.
constexpr std::uint32_t distinct_columns = 23;

std::vector<std::uint64_t> make_words(Columns columns) {
  std::vector<std::uint64_t> words(columns.word_count());
  const std::size_t tests = std::size_t{columns.failing} + columns.passing;
  for (std::size_t index = 0; index < words.size(); ++index) {
    const std::size_t plane = index / columns.suspects;
    const std::uint64_t kind = hash_step(1, index % columns.suspects / 2) % distinct_columns;
    words[index] = hash_step(kind, plane + 1) | (plane == 0 ? std::uint64_t{1} << (kind % columns.failing) : 0);
    if (plane == tests / 64) words[index] &= (std::uint64_t{1} << (tests % 64)) - 1;
  }
  return words;
}

// Returns the bits of the scores in column order, because each back end numbers its groups in its own way.
std::vector<std::uint64_t> score_bits(const Scores& scores, std::size_t formulas) {
  std::vector<std::uint64_t> bits;
  std::vector<bool> seen(scores.groups.size());
  for (const FailingTest& test : scores.failing_tests) bits.push_back(test.rho);
  for (const Standing standing : scores.standings) bits.push_back(standing.word());
  for (const GroupRange& stretch : scores.stretches) {
    // The device is not trusted yet.
    if (stretch.group >= seen.size() || scores.groups[stretch.group].spectrum >= scores.spectra.size()) return {};
    const Group& group = scores.groups[stretch.group];
    const Spectrum spectrum = scores.spectra[group.spectrum];
    bits.insert(bits.end(), {stretch.begin, spectrum.ef, spectrum.ep});
    if (!scores.posterior.empty()) bits.push_back(bits_of(scores.posterior[stretch.group]));
    for (const Wide value : {group.likelihoods.causal, group.likelihoods.innocence})
      bits.insert(bits.end(), {bits_of(value.mantissa), static_cast<std::uint64_t>(value.exponent)});
    for (std::size_t formula = 0; scores.values != nullptr && !seen[stretch.group] && formula < formulas; ++formula)
      bits.push_back(static_cast<std::uint64_t>(scores.key(formula, group.spectrum)));
    seen[stretch.group] = true;
  }
  return bits;
}

// The check has formulas of its own, with every operation, so that its versions fit any card whatever the job asks.
Program program_with_every_operation() {
  FormulaGraph graph;
  for (const char* formula : {"ef/sqrt(F*(ef+ep))", "ef^2.5/(ep+nf)", "log(ep)-log2(np)*exp(-ef/N)", "abs(ef-ep)",
                              "min(ef,ep)+max(nf,np)", "if(ef<ep,nf,np)", "if(ef<=nf,1,2)", "if(ef==ep,0/0,1/0)"})
    graph.add_formula(parse_formula(formula, "the self-check", graph));
  return graph.compile();
}

void require_the_cpus_bits(Device& device, Backend& cpu, std::span<const Task> tasks, std::size_t formulas) {
  const std::unique_ptr<Ticket> ticket = device.submit(tasks);
  cpu.score(tasks, [&](std::size_t index, const Scores& expected) {
    const std::optional<Scores>& found = ticket->wait()[index];
    if (!found) throw BackendError("the GPU failed its self-check: it refused a small version");
    if (score_bits(*found, formulas) != score_bits(expected, formulas))
      throw BackendError("the GPU failed its self-check: its results differ from the CPU's");
  });
}

void check_device(Job job, bool condensed) {
  const Program program = program_with_every_operation();
  job.program = &program;
  job.skip_jit = true;
  const std::unique_ptr<Device> device = open_cuda_device(job, condensed);
  const std::unique_ptr<Backend> cpu = make_cpu_backend(job);

  std::array<std::vector<std::uint64_t>, shapes.size()> words;
  std::array<std::vector<std::uint32_t>, shapes.size()> marked;
  std::vector<Task> tasks;
  for (const auto& [suspects, failing, passing] : shapes) {
    const std::size_t index = tasks.size();
    words[index] = make_words({nullptr, suspects, failing, passing});
    for (std::uint32_t suspect = suspects / 3; condensed && suspect < suspects; suspect += 1 + suspects / 4)
      marked[index].push_back(suspect);
    tasks.push_back({{words[index].data(), suspects, failing, passing}, marked[index]});
  }
  // The first version comes again as a pack holds it.
  Buffer<std::uint64_t> shared_words;
  std::vector<std::uint32_t> starts;
  tasks.push_back({share_columns(tasks[0].columns, shared_words, starts), marked[0]});
  // It also comes with every seven suspects as the parts of one unit.
  std::vector<UnitPart> parts(shapes[0].suspects);
  for (std::uint32_t suspect = 0; suspect < parts.size(); ++suspect) parts[suspect] = {suspect / 7, suspect};
  const std::array<std::uint32_t, 3> marked_units{2, 11, 28};
  if (condensed) tasks.push_back({.columns = tasks[0].columns, .marked = marked_units, .parts = parts});
  // The version also comes as a sampled suite, which keeps 64 of its 128 tests.
  const std::array<std::uint64_t, 2> kept{0xFFFF'FFFF, 0xAAAA'AAAA'AAAA'AAAA};
  Columns& sampled = tasks.emplace_back(Task{tasks[0].columns, marked[0]}).columns;
  sampled.kept = kept.data();
  sampled.passing -= sampled.dropped = 64;
  require_the_cpus_bits(*device, *cpu, tasks, program.formulas);
  if (job.samples) return;

  // A library's versions go up as counts.
  std::vector<Counts> counts(tasks.size());
  for (std::size_t index = 0; index < tasks.size(); ++index) {
    Counter(job.base).count(tasks[index].columns, counts[index]);
    tasks[index].counts = &counts[index];
  }

  require_the_cpus_bits(*device, *cpu, tasks, program.formulas);
}

}  // namespace

std::unique_ptr<Device> open_checked_device(const Job& job, bool condensed) {
  // A device that is kept is checked once for each way through the kernels.
  static std::array<std::atomic<bool>, 16> passed;
  std::atomic<bool>& has_passed =
      passed[(job.stands_each ? 8 : 0) + (job.in_column_order ? 4 : 0) + (job.samples ? 2 : 0) + (condensed ? 1 : 0)];
  if (!job.keeps_device || !has_passed) check_device(job, condensed);
  if (job.keeps_device) has_passed = true;
  return open_cuda_device(job, condensed);
}

}  // namespace doric
