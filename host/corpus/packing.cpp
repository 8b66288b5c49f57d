#include "host/corpus/packing.hpp"

#include <algorithm>
#include <filesystem>
#include <ranges>
#include <set>

#include "host/plan/validation.hpp"
#include "io/base/error.hpp"
#include "io/base/pipeline.hpp"
#include "io/base/threads.hpp"
#include "io/pack/pack_writer.hpp"

namespace doric {
namespace {

constexpr std::uint64_t batch_weight = std::uint64_t{4} << 20;

struct Packed {
  VersionResult version;
  pack::Record record;
  std::uint64_t fingerprint = 0;
  bool known = false;
  bool kept = false;
};

bool is_all_intact(const Pack& pack) {
  for (std::size_t index = 0; index < pack.size(); ++index) {
    if (!pack.is_intact(index)) return false;
  }
  return true;
}

Packed pack_version(const Corpus& corpus, std::size_t index, const std::optional<Pack>& old) {
  Packed packed;
  packed.version.name = corpus.name(index);
  // Taken before reading, so that a file which changes meanwhile is read again next time.
  packed.fingerprint = corpus.fingerprint(index);
  if (old) {
    const auto numbers = std::views::iota(std::size_t{0}, old->size());
    const auto found = std::ranges::lower_bound(numbers, corpus.name(index), {},
                                                [&](std::size_t number) { return old->name(number); });
    packed.known = found != numbers.end() && old->name(*found) == corpus.name(index);
    packed.kept = packed.known && old->format() == pack::format_version &&
                  old->entry(*found).fingerprint == packed.fingerprint && old->is_intact(*found);
    if (packed.kept) packed.record = old->record(*found);
    if (packed.kept) return packed;
  }
  const auto cause = try_reading([&] {
    const Version version = corpus.read(index);
    Suspects suspects = find_suspects(version);
    packed.record = pack::encode(version, suspects);
    packed.version.status = Status::ok;
    packed.version.notes = std::move(suspects.notes);
  });
  if (cause) packed.record = pack::encode_error(packed.version.detail = *cause);
  return packed;
}

// Returns the options that shaped any of the versions, and throws if they do not fit into this pack.
PackOptions options_for_pack(const HeldCorpus& corpus, const std::string& output) {
  std::set<const Origin*> origins;
  for (const auto& [name, version] : corpus) origins.insert(version->origin().get());
  origins.erase(nullptr);
  std::set<PackOptions::value_type> options;
  std::set<std::string> levels;
  for (const Origin* origin : origins) {
    if (origin->options.aggregate == "max")
      throw Error("--aggregate max needs the lines: load without a level to write a pack");
    for (const std::string& path : origin->paths) {
      if (std::error_code ignored; std::filesystem::equivalent(path, output, ignored))
        throw InputError(output, 0, "the versions were loaded from this file, so it will not be replaced");
    }
    std::ranges::copy(origin->for_pack(), std::inserter(options, options.end()));
    levels.insert(origin->shaping_options().level);
  }
  if (levels.size() > 1) throw Error("the versions were loaded at different levels, so they do not fit into one pack");
  return {options.begin(), options.end()};
}

}  // namespace

PackOutcome pack_corpus(std::span<const std::string> paths, const std::string& output, bool update,
                        const Options& options, Warnings& warnings, Monitor& monitor) {
  ReadOptions reading = read_options_of(options);
  reading.keep_unjoined = false;
  if (options.aggregate == "max")
    throw Error("--aggregate max needs the lines: pack without a level, and give both options when scoring");
  const unsigned threads = thread_count(options);
  PackOutcome outcome;
  std::optional<Pack> old;
  if (update && is_pack(output)) {
    try {
      old.emplace(output);
    } catch (const NewerPackError&) {
      throw;
    } catch (const Error& error) {
      warnings.add(std::string(error.what()) + "; everything was read again");
    }
  }
  const std::uint64_t fingerprint = Corpus::quick_fingerprint(paths, reading, threads);
  if (old && old->format() == pack::format_version && old->fingerprint() == fingerprint && is_all_intact(*old))
    return {old->size(), old->size(), 0, std::filesystem::file_size(output)};

  const Corpus corpus(paths, reading, threads);
  warnings.add(corpus.passed_over());
  monitor.start(corpus.size());
  PackWriter writer(output);
  std::vector<std::uint64_t> weights(corpus.size());
  for (std::size_t index = 0; index < weights.size(); ++index) weights[index] = corpus.weight(index);
  outcome.dropped = old ? old->size() : 0;
  std::size_t readable = 0;
  run_batches(weights, batch_weight, threads, [&](std::size_t first, std::size_t end, unsigned /*worker*/) -> Delivery {
    std::vector<Packed> batch;
    for (std::size_t index = first; index < end; ++index) batch.push_back(pack_version(corpus, index, old));
    return [&, batch = std::move(batch)] {
      for (const Packed& packed : batch) {
        writer.add(packed.version.name, packed.record, packed.fingerprint);
        ++outcome.versions;
        outcome.kept += packed.kept ? 1 : 0;
        outcome.dropped -= packed.known ? 1 : 0;
        readable += packed.record.cold.empty() ? 0 : 1;
        if (!packed.kept) warnings.add(packed.version);
        monitor.advance(1);
      }
    };
  });
  if (readable > 0)
    outcome.bytes = writer.commit(fingerprint, Origin{{}, options, corpus.built_in_options()}.for_pack());
  return outcome;
}

void pack_versions(const HeldCorpus& corpus, const std::string& output, Monitor& monitor) {
  const PackOptions options = options_for_pack(corpus, output);
  PackWriter writer(output);
  monitor.start(corpus.size());
  run_each(corpus.size(), available_threads(), [&](std::size_t index) -> Delivery {
    monitor.throw_if_stopped();
    const HeldVersion& version = *corpus[index].second;
    const auto whole = version.error() ? nullptr : version.whole();
    return [&, index,
            record = whole ? pack::encode(*whole, find_suspects(*whole)) : pack::encode_error(*version.error())] {
      writer.add(corpus[index].first, record, 0);
      monitor.advance(1);
    };
  });
  monitor.throw_if_stopped();
  writer.commit(0, options);
}

}  // namespace doric
