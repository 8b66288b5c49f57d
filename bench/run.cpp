#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "bench/commands.hpp"
#include "bench/google_benchmark.hpp"
#include "bench/stages.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/plan/backend_choice.hpp"
#include "io/base/encoding.hpp"
#include "io/base/machine.hpp"
#include "io/base/threads.hpp"
#include "io/files/output_file.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/device.hpp"

namespace doric::bench {
namespace {

using cli::Table;

// Bounds on what is held in memory for the stages, and on what each single measure is timed on.
constexpr std::uint64_t stage_weight = std::uint64_t{2} << 30;
constexpr std::uint64_t measure_weight = std::uint64_t{32} << 20;

struct Configuration {
  std::string_view instruction_set;  // of the host's part, on a GPU
  bool gpu;
};

bool has_usable_gpu(const Plan& plan) {
  try {
    return make_backend(plan.job(), true, true) != nullptr;
  } catch (const NoDeviceError&) {
    return false;
  } catch (const BackendError& error) {
    cli::warn(error.what());
    return false;
  }
}

std::vector<Configuration> find_targets(const cli::Arguments& arguments, const Plan& plan) {
  std::vector<std::string_view> sets = instruction_sets();
  if (arguments.has("instruction-set")) sets = {sets[arguments.choice("instruction-set", sets)]};
  const BackendChoice choice = plan.settings().backend;
  std::vector<Configuration> targets;
  for (const std::string_view set : sets) {
    if (choice != BackendChoice::cuda) targets.push_back({set, false});
  }
  if (choice == BackendChoice::cuda || (choice == BackendChoice::automatic && has_usable_gpu(plan)))
    targets.push_back({sets[0], true});
  return targets;
}

// The pack is removed at once. It stays open for as long as the corpus lives.
std::shared_ptr<const Corpus> generate_corpus(const cli::Arguments& arguments) {
  const std::string path = std::filesystem::temp_directory_path() / ("doric-bench-" + unique_suffix() + ".doric");
  write_pack(Generator(read_recipe(arguments)), path, available_threads());
  const std::unique_ptr<const char, int (*)(const char*)> remover(path.c_str(), std::remove);
  return std::make_unique<Corpus>(std::span(&path, 1), ReadOptions{}, 1);
}

class Measurements {
 public:
  Measurements(const Corpus& corpus, const Plan& plan, double seconds)
      : corpus_(corpus),
        plan_(plan),
        seconds_(seconds),
        sample_(take_sample(corpus, plan, stage_weight)),
        small_sample_(take_sample(corpus, plan, measure_weight)) {}

  void measure_stages(const std::string& backend, bool gpu) {
    const auto versions = static_cast<double>(sample_.indices.size());
    const auto scores = static_cast<double>(sample_.suspects * plan_.methods().size());
    const auto add = [&](const std::string& stage, const Timings& timings, std::uint64_t bytes) {
      stages.rows.push_back(stage_row(backend, stage, timings, sample_, plan_.methods().size(), bytes));
      add_flat_row(stages.rows.back(), "");
      named.push_back({backend + "/" + stage, timings, scores});
    };
    const ScoringTimes times = time_scoring(sample_, plan_, gpu, seconds_);
    const BackendCosts& costs = times.costs;
    add("read", time_reading(corpus_, sample_, seconds_), sample_.input_bytes);
    if (gpu) add("copy", times.copy, costs.bytes_up + costs.bytes_down);
    add("count", times.count, sample_.column_bytes);
    add("score", times.score, times.value_bytes);
    if (plan_.job().samples) add("sample", times.sample, sample_.column_bytes);
    add("rank", times.rank, times.value_bytes);
    if (!gpu) return;
    traffic.rows.push_back({backend,
                            costs.batches,
                            costs.launches / std::max<std::uint64_t>(costs.batches, 1),
                            {static_cast<double>(costs.bytes_up) / versions, 0},
                            {static_cast<double>(costs.bytes_down) / versions, 0}});
    if (sampling_lanes.busiest_instructions == 0) return;
    traffic.columns.insert(traffic.columns.end(), {"active_lanes", "most_warps_in_a_launch"});
    traffic.rows.back().emplace_back(
        static_cast<double>(sampling_lanes.instructions) / static_cast<double>(sampling_lanes.busiest_instructions), 1);
    traffic.rows.back().emplace_back(sampling_lanes.most_warps.load());
  }

  // The methods take turns, so that a slow spell of the machine falls on all alike. A GPU is too slow to open for that.
  void measure_methods(const std::string& backend, bool gpu) {
    constexpr std::size_t most_rounds = 15;
    const std::vector<Method>& methods = plan_.methods();
    std::vector<Timings> timings(methods.size());
    for (std::size_t round = 0; round < (gpu ? 1 : seconds_ > 0 ? most_rounds : Timings::fewest); ++round) {
      for (std::size_t index = 0; index < methods.size(); ++index) {
        if (timings[index].is_steady()) continue;
        const ScoringTimes times = time_scoring(small_sample_, Plan({methods[index]}, plan_.settings()), gpu,
                                                seconds_ / 500, gpu ? Timings::fewest : 1);
        gpu ? void(timings[index] = times.method) : timings[index].seconds.push_back(times.method.median());
      }
    }
    for (std::size_t index = 0; index < methods.size(); ++index) {
      const std::vector<cli::Cell> row =
          stage_row(backend, "measure", timings[index], small_sample_, 1, small_sample_.column_bytes);
      measures.rows.push_back({backend, methods[index].name, row[3], row[4], row[6], row[7]});
      add_flat_row(row, methods[index].name);
      named.push_back(
          {backend + "/measure/" + methods[index].name, timings[index], static_cast<double>(small_sample_.suspects)});
    }
  }

  std::size_t versions() const { return sample_.indices.size(); }

  Table stages{{"backend", "stage", "seconds", "versions_per_s", "scores_per_s", "gb_per_s", "spread", "repeats"}};
  Table traffic{{"backend", "batches", "launches_per_batch", "bytes_up_per_version", "bytes_down_per_version"}};
  Table measures{{"backend", "measure", "versions_per_s", "scores_per_s", "spread", "repeats"}};
  // Stages and measures in one table, for CSV.
  Table flat{stages.columns};
  std::vector<NamedTimings> named;

 private:
  static std::vector<cli::Cell> stage_row(const std::string& backend, std::string_view stage, const Timings& timings,
                                          const Sample& sample, std::size_t methods, std::uint64_t bytes) {
    const double seconds = timings.median();
    return {backend,
            stage,
            {seconds, 6},
            {static_cast<double>(sample.indices.size()) / seconds, 0},
            {static_cast<double>(sample.suspects * methods) / seconds, 0},
            {static_cast<double>(bytes) / seconds / 1e9, 2},
            {timings.spread(), 3},
            timings.seconds.size()};
  }

  void add_flat_row(const std::vector<cli::Cell>& row, const std::string& measure) {
    flat.rows.emplace_back(row).emplace_back(measure);
  }

  const Corpus& corpus_;
  const Plan& plan_;
  double seconds_;
  Sample sample_;
  Sample small_sample_;
};

// A row for each measure and a column for each back end, in millions of scores a second.
Table side_by_side(const Table& measures, std::size_t methods) {
  Table table{{"measure"}};
  for (std::size_t index = 0; index < measures.rows.size(); ++index) {
    const std::vector<cli::Cell>& row = measures.rows[index];
    if (index % methods == 0) table.columns.push_back(row[0].exact);
    if (index < methods) table.rows.push_back({row[1]});
    table.rows[index % methods].emplace_back(parse_number<double>(row[3].exact).value_or(0) / 1e6, 0);
  }
  return table;
}

cli::ExitStatus run(const cli::Arguments& arguments) {
  constexpr std::array<std::string_view, 4> formats{"table", "csv", "json", "google-benchmark"};
  const std::string_view format = formats[arguments.choice("format", formats)];
  Options options = cli::read_options(arguments);
  options.versions.clear();  // here --versions is the size of a synthetic corpus
  const Plan plan = make_plan(cli::read_method_names(arguments), options);
  const std::vector<Configuration> targets = find_targets(arguments, plan);
  const bool synthetic = arguments.positional.empty();
  Warnings warnings;
  const auto corpus = synthetic ? generate_corpus(arguments) : open_corpus(arguments.positional, options, warnings);
  cli::report(warnings);
  Measurements found(*corpus, plan, arguments.amount("seconds", 0.3));
  for (const Configuration& target : targets) {
    force_instruction_set(target.instruction_set);
    const std::string backend = make_backend(plan.job(), target.gpu, true)->name();
    found.measure_stages(backend, target.gpu);
    if (!arguments.has("stages-only")) found.measure_methods(backend, target.gpu);
  }

  const char* kind = synthetic || corpus->name(0).starts_with("synthetic-") ? "synthetic" : "given";
  const std::string paths = synthetic ? kind : to_utf8(join(arguments.positional, " "));
  const Table facts{{"corpus", "versions", "methods", "threads", "memory_gb_per_s", "doric", "processor", "paths"},
                    {{kind,
                      found.versions(),
                      plan.methods().size(),
                      1U,
                      {measure_memory_bandwidth() / 1e9, 2},
                      DORIC_VERSION,
                      processor_name(),
                      paths}}};
  if (format == "google-benchmark") {
    cli::print(as_google_benchmark(found.named, paths));
  } else if (format == "json") {
    cli::print(fmt::format("{{\n\"run\": {},\n\"stages\": {},\n\"gpu_traffic\": {},\n\"measures\": {}\n}}\n",
                           facts.json_object(0), found.stages.json(), found.traffic.json(), found.measures.json()));
  } else if (format == "csv") {
    found.flat.columns.insert(found.flat.columns.end(), {"measure", "doric", "processor", "paths"});
    for (std::vector<cli::Cell>& row : found.flat.rows) row.insert(row.end(), {DORIC_VERSION, processor_name(), paths});
    cli::print(found.flat.csv());
  } else {
    cli::print(facts.aligned() + "\n" + found.stages.aligned());
    if (!found.traffic.rows.empty()) cli::print("\n" + found.traffic.aligned());
    if (!found.measures.rows.empty())
      cli::print("\nEach method alone, scored and ranked, in millions of scores a second:\n" +
                 side_by_side(found.measures, plan.methods().size()).aligned());
  }
  return cli::done;
}

}  // namespace

cli::Command run_command() {
  const cli::OptionList own{{"methods", "LIST", "methods or families (default: all)", 'm'},
                            {"instruction-set", "NAME", "measure only this one (default: all that the machine has)"},
                            {"stages-only", "", "do not time each method alone"},
                            {"seconds", "X", "the least time to repeat each stage (default 0.3)"},
                            {"format", "FORMAT", "table (default), csv, json or google-benchmark"}};
  return {"run",
          "[PATH...]",
          "Measure each stage and each method on one thread; with no path, on a synthetic corpus.",
          "defects4j.doric --format json",
          0,
          cli::any_number,
          own + recipe_options() +
              cli::engine_options({"formulas", "ranking", "ties", "to", "needs", "scoring", "running", "reading"}),
          run};
}

}  // namespace doric::bench
