#include "host/results/merge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

ShardRecord shard_of(const Results& results) {
  if (!results.run.shard || results.run.shard->shard.index >= results.run.shard->shard.count) {
    throw InputError(results.path, 0, "this is not a shard: it was not made with --shard");
  }
  return *results.run.shard;
}

void check_alike(const Results& first, const Results& other) {
  std::vector<std::string> causes = differences(first.run, other.run);
  const ShardRecord a = shard_of(first);
  const ShardRecord b = shard_of(other);
  if (a.shard.count != b.shard.count)
    causes.push_back(fmt::format("number of shards: {} -> {}", a.shard.count, b.shard.count));
  if (a.corpus != b.corpus) causes.emplace_back("the corpus is another, or changed in between");
  if (first.methods != other.methods) causes.emplace_back("the methods differ");
  if (first.run.program_version != other.run.program_version) {
    causes.push_back(fmt::format("program version: {} -> {}", first.run.program_version, other.run.program_version));
  }
  if (causes.empty()) return;
  throw Error(fmt::format("shard {}/{} in {} does not match shard {}/{} in {}: {}", b.shard.index, b.shard.count,
                          quote(other.path), a.shard.index, a.shard.count, quote(first.path), join(causes, "; ")));
}

void check_complete(const std::vector<Results>& shards) {
  const std::size_t count = shard_of(shards[0]).shard.count;
  std::map<std::size_t, const Results*> seen;
  std::vector<std::string> causes;
  for (const Results& shard : shards) {
    check_alike(shards[0], shard);
    const auto [entry, fresh] = seen.emplace(shard_of(shard).shard.index, &shard);
    if (!fresh)
      causes.push_back(fmt::format("shard {}/{} is repeated, in {} and {}", entry->first, count,
                                   quote(entry->second->path), quote(shard.path)));
  }
  constexpr std::size_t most_named = 50;
  std::vector<std::string> missing;
  for (std::size_t index = 0; index < count && missing.size() <= most_named; ++index) {
    if (!seen.contains(index))
      missing.push_back(missing.size() == most_named ? "..." : fmt::format("{}/{}", index, count));
  }
  if (!missing.empty())
    causes.push_back(fmt::format("{} missing: {}", counted(count - seen.size(), "shard"), join(missing, ", ")));
  if (!causes.empty()) throw Error(join(causes, "; "));
}

}  // namespace

Results merge_shards(std::span<const std::string> paths) {
  std::vector<Results> shards;
  for (const std::string& path : paths) shards.push_back(read_results(path));
  check_complete(shards);

  Results merged{"", shards[0].run, shards[0].methods, shards[0].layout, {}, {}};
  merged.run.shard.reset();
  merged.run.find_seconds = merged.run.score_seconds = 0;
  merged.run.cpu_versions = merged.run.gpu_versions = 0;
  struct Row {
    VersionResult* version;
    const ResultBatch* batch;
    std::size_t first_cell;
  };
  std::vector<Row> rows;
  for (Results& shard : shards) {
    merged.run.started = std::min(merged.run.started, shard.run.started);
    merged.run.find_seconds += shard.run.find_seconds;
    merged.run.score_seconds += shard.run.score_seconds;
    if (merged.run.fingerprint && &shard != shards.data()) *merged.run.fingerprint += shard.run.fingerprint.value_or(0);
    for (std::size_t index = 0;
         &shard != shards.data() && index < std::min(merged.run.rankings.size(), shard.run.rankings.size()); ++index)
      merged.run.rankings[index].second += shard.run.rankings[index].second;
    merged.run.cpu_versions += shard.run.cpu_versions;
    merged.run.gpu_versions += shard.run.gpu_versions;
    for (const std::string_view backend : split(shard.run.backend, '+')) {
      if (std::ranges::count(split(merged.run.backend, '+'), backend) == 0) (merged.run.backend += '+') += backend;
    }
    for (std::size_t cell = 0; VersionResult & version : shard.batch.versions) {
      rows.push_back({&version, &shard.batch, cell});
      cell += version.status == Status::ok ? shard.methods.size() * shard.layout.repeats : 0;
    }
  }
  for (const auto& [name, counts] : merged.run.rankings) {
    if (counts.matches_nothing())
      throw Error(
          fmt::format("none of the {} in the ranking {} matches a unit", counted(counts.names, "name"), quote(name)));
  }
  const auto name_of = [](const auto& row) { return std::string_view(row.version->name); };
  std::ranges::sort(rows, {}, name_of);
  if (const auto twin = std::ranges::adjacent_find(rows, {}, name_of); twin != rows.end())
    throw Error("the version " + quote(name_of(*twin)) + " is in two shards");
  if (const std::size_t expected = shard_of(shards[0]).corpus_versions; rows.size() != expected) {
    throw Error(fmt::format("the shards hold {}, but their corpus had {}: one of them is damaged",
                            counted(rows.size(), "version"), expected));
  }
  for (const Row& row : rows) {
    const auto copy_cells = [&](const auto& from, auto& to) {
      if (!from.empty())
        std::copy_n(from.data() + row.first_cell, merged.methods.size() * merged.layout.repeats,
                    std::back_inserter(to));
    };
    if (row.version->status == Status::ok) {
      merged.usable.push_back(merged.batch.versions.size());
      copy_cells(row.batch->efforts, merged.batch.efforts);
      copy_cells(row.batch->ties, merged.batch.ties);
    }
    merged.batch.versions.push_back(std::move(*row.version));
  }
  return merged;
}

}  // namespace doric
