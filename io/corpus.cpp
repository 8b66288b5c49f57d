#include "io/corpus.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

std::uint64_t fingerprint_options(const ReadOptions& options) {
  return hash_bytes(fmt::format("{} {} {} {}", DORIC_VERSION, options.failing.value_or(-1),
                                static_cast<int>(options.level), options.exclude_tests));
}

}  // namespace

Corpus::Corpus(std::span<const std::string> paths, ReadOptions options, unsigned threads)
    : options_(std::move(options)) {
  if (!options_.exclude_tests.empty()) filter_.emplace(options_.exclude_tests);
  if (!options_.faults.empty()) given_faults_.emplace(options_.faults);
  if (!options_.outcomes.empty()) given_outcomes_ = find_outcome_files(options_.outcomes);
  found_ = find_versions(paths, threads);
  add_packs();
  sources_.reserve(sources_.size() + found_.versions.size());
  for (std::uint32_t index = 0; index < found_.versions.size(); ++index)
    sources_.push_back({found_.versions[index].name.text, nullptr, index});
  if (sources_.empty()) {
    throw Error(
        fmt::format("no version was found in {}: expected GZoltar, TCM, lcov or coverage.py files, tables, archives of "
                    "these, or a pack",
                    quote(join({paths.begin(), paths.end()}, "', '"))));
  }
  if (!std::ranges::is_sorted(sources_, {}, &Source::name)) std::ranges::stable_sort(sources_, {}, &Source::name);
  const auto takes_outcomes = [](const FoundVersion& found) {
    return found.format == &lcov_format || found.format == &coverage_py_format;
  };
  if (!given_outcomes_.empty() && std::ranges::none_of(found_.versions, takes_outcomes)) {
    throw Error("--outcomes is for lcov and coverage.py files, and there are none here: other inputs carry their own");
  }
  make_names_distinct();
  if (!options_.version_name.empty()) pick(options_.version_name);
}

void Corpus::add_packs() {
  for (const File& file : found_.packs) {
    const auto cause = try_reading([&] { packs_.emplace_back(file.path()); });
    if (cause && found_.packs.size() == 1 && found_.versions.empty()) throw Error(*cause);
    if (cause) {
      found_.versions.push_back(
          {{to_utf8(file.folder->name + "/" + file.stem()), nullptr}, std::make_shared<std::string>(*cause)});
      continue;
    }
    const Pack& pack = packs_.back();
    sources_.reserve(sources_.size() + pack.size());
    for (std::uint32_t index = 0; index < pack.size(); ++index) sources_.push_back({pack.name(index), &pack, index});
  }
}

// Like an archive's, a pack's own name counts only where it is needed to tell versions apart.
void Corpus::make_names_distinct() {
  for (int round = 0; std::ranges::adjacent_find(sources_, {}, &Source::name) != sources_.end(); ++round) {
    for (auto first = sources_.begin(); first != sources_.end();) {
      const auto end =
          std::find_if(first, sources_.end(), [&](const Source& source) { return source.name != first->name; });
      for (auto twin = first; end - first > 1 && twin != end; ++twin) {
        if (round == 0 && twin->pack == nullptr) continue;
        twin->name = longer_names_.emplace_back(
            round == 0 ? fmt::format("{}/{}", to_utf8(File::on_disk(twin->pack->path()).stem()), twin->name)
                       : fmt::format("{}~{}", twin->name, twin - first + 1));
      }
      first = end;
    }
    std::ranges::stable_sort(sources_, {}, &Source::name);
  }
}

void Corpus::pick(const std::string& name) {
  const auto found = std::ranges::find(sources_, name, &Source::name);
  if (found == sources_.end()) {
    std::vector<std::string_view> names;
    names.reserve(sources_.size());
    for (const Source& source : sources_) names.push_back(source.name);
    const std::string hint = suggestion(name, names);
    throw Error("there is no version named " + quote(name) +
                (hint.empty() ? "; the first is " + quote(names[0]) : hint));
  }
  sources_ = {Source(*found)};
}

std::uint64_t Corpus::input_bytes(std::size_t index) const {
  const Source& source = sources_[index];
  return source.pack != nullptr ? source.pack->entry(source.index).hot.size : found_.versions[source.index].bytes;
}

std::uint64_t Corpus::weight(std::size_t index) const {
  return sources_[index].pack != nullptr ? weight_of_bits(input_bytes(index)) : weight_of_bits(0) + input_bytes(index);
}

std::optional<FaultFiles> Corpus::given_faults(const Source& source) const {
  return given_faults_ ? given_faults_->find(source.name, sources_.size() == 1) : std::nullopt;
}

Input Corpus::input_of(const FoundVersion& found) const {
  Input input = found_.input(found);
  if (!given_outcomes_.empty()) input.outcomes = given_outcomes_;
  return input;
}

Version Corpus::read_text(const FoundVersion& found) const {
  if (found.error) throw Error(*found.error);
  return found.format->read(input_of(found), options_.failing);
}

Version Corpus::read(std::size_t index) const {
  const Source& source = sources_[index];
  const FoundVersion* const text = source.pack == nullptr ? &found_.versions[source.index] : nullptr;
  Version version = text != nullptr ? read_text(*text) : source.pack->version(source.index);
  std::optional<FaultFiles> faults = given_faults(source);
  if (!faults && text != nullptr && version.faults.count == 0) faults = found_.faults(*text);
  if (faults) apply_fault_files(*faults, version);
  if (options_.failing) set_failing_digit(version, *options_.failing);
  if (filter_) filter_->apply(version);
  note_repeated_tests(version);
  try {
    raise_level(version, options_.level);
  } catch (const Error& error) {
    throw InputError(text != nullptr ? found_.files[text->first_file].path() : source.pack->path(), 0, error.what());
  }
  return version;
}

Suspects Corpus::suspects(std::size_t index) const {
  const Source& source = sources_[index];
  const bool as_packed = source.pack != nullptr && !options_.failing && !filter_ &&
                         options_.level == Level::as_written && !given_faults(source);
  return as_packed ? source.pack->suspects(source.index) : find_suspects(read(index));
}

std::uint64_t Corpus::fingerprint(std::size_t index, bool across_copies) const {
  const Source& source = sources_[index];
  std::uint64_t hash = across_copies ? 0 : fingerprint_options(options_);
  if (const auto files = given_faults(source)) hash = files->fingerprint(hash, across_copies);
  if (source.pack != nullptr) return hash_number(source.pack->entry(source.index).cold.checksum, hash);
  const FoundVersion& found = found_.versions[source.index];
  const Input input = input_of(found);
  for (const auto* files : {&input.files, &input.outcomes}) {
    for (const File& file : *files) hash = file.fingerprint(hash, across_copies);
  }
  const std::optional<FaultFiles> faults = found_.faults(found);
  return faults ? faults->fingerprint(hash, across_copies) : hash;
}

std::uint64_t Corpus::identity() const {
  std::uint64_t hash = 0;
  for (std::size_t index = 0; index < size(); ++index)
    hash = hash_number(fingerprint(index, true), hash_bytes(name(index), hash));
  return hash;
}

void Corpus::release(std::size_t first, std::size_t end) const {
  for (const Source& source : std::span(sources_).subspan(first, end - first)) {
    if (source.pack != nullptr) source.pack->release(source.index);
  }
}

std::uint64_t Corpus::quick_fingerprint(std::span<const std::string> paths, const ReadOptions& options,
                                        unsigned threads) {
  std::uint64_t hash =
      fingerprint_paths(paths, hash_bytes(options.version_name, fingerprint_options(options)), threads);
  for (const std::string* path : {&options.faults, &options.outcomes}) {
    hash = path->empty() ? hash_number(0, hash) : fingerprint_paths({path, 1}, hash, 1);
  }
  return hash;
}

std::optional<std::string> try_reading(const std::function<void()>& read) {
  try {
    read();
    return std::nullopt;
  } catch (const Error& error) {
    return to_utf8(error.what());
  } catch (const std::bad_alloc&) {
    return "there is not enough memory to read it";
  }
}

}  // namespace doric
