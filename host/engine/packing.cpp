#include "host/engine/packing.hpp"

#include <algorithm>
#include <filesystem>
#include <ranges>

#include "io/base/error.hpp"
#include "io/base/pipeline.hpp"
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
    pack.release(index);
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
    if (packed.known) old->release(*found);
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

}  // namespace

PackOutcome pack_corpus(const PackRequest& request, const PackObserver& on_read) {
  PackOutcome outcome;
  std::optional<Pack> old;
  if (request.update && is_pack(request.output)) {
    try {
      old.emplace(request.output);
    } catch (const NewerPackError&) {
      throw;
    } catch (const Error& error) {
      outcome.old_pack_problem = error.what();
    }
  }
  const std::uint64_t fingerprint = Corpus::quick_fingerprint(request.paths, request.options, request.threads);
  if (old && old->format() == pack::format_version && old->fingerprint() == fingerprint && is_all_intact(*old))
    return {old->size(), old->size(), 0, std::filesystem::file_size(request.output), "", {}};

  const Corpus corpus(request.paths, request.options, request.threads);
  outcome.passed_over.assign(corpus.passed_over().begin(), corpus.passed_over().end());
  PackWriter writer(request.output);
  std::vector<std::uint64_t> weights(corpus.size());
  for (std::size_t index = 0; index < weights.size(); ++index) weights[index] = corpus.weight(index);
  outcome.dropped = old ? old->size() : 0;
  std::size_t readable = 0;
  run_batches(weights, batch_weight, request.threads,
              [&](std::size_t first, std::size_t end, unsigned /*worker*/) -> Delivery {
                std::vector<Packed> batch;
                for (std::size_t index = first; index < end; ++index) batch.push_back(pack_version(corpus, index, old));
                return [&, first, end, batch = std::move(batch)] {
                  corpus.release(first, end);
                  for (const Packed& packed : batch) {
                    writer.add(packed.version.name, packed.record, packed.fingerprint);
                    ++outcome.versions;
                    outcome.kept += packed.kept ? 1 : 0;
                    outcome.dropped -= packed.known ? 1 : 0;
                    readable += packed.record.cold.empty() ? 0 : 1;
                    if (!packed.kept) on_read(packed.version, outcome.versions, corpus.size());
                  }
                };
              });
  if (readable > 0) outcome.bytes = writer.commit(fingerprint);
  return outcome;
}

}  // namespace doric
