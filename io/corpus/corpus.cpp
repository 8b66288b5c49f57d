#include "io/corpus/corpus.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <filesystem>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/input_watch.hpp"
#include "io/base/strings.hpp"
#include "io/corpus/recording_file.hpp"
#include "io/faults/diff.hpp"
#include "io/files/output_file.hpp"
#include "io/files/text_stream.hpp"
#include "io/names/version_pattern.hpp"
#include "io/outcomes/cover_frames.hpp"
#include "io/outcomes/failures.hpp"

namespace doric {
namespace {

std::uint64_t fingerprint_options(const ReadOptions& options) {
  return hash_bytes(fmt::format(
      "{} {} {} {} {} {} {} {} {}\n{}\n{} {}\n{}\n{}\n{}\n{}", DORIC_VERSION, options.reverse_patches,
      options.cover_frames, pack::format_version, options.failing.value_or(-1), static_cast<int>(options.level),
      options.drop_unlisted_failures, options.lift_faults, options.exclude_tests, options.exclude_units,
      static_cast<int>(options.table.rows), options.table.outcome_column, options.table.coverage_columns,
      options.table.outcome_columns, options.fault_columns, options.encoding));
}

// Returns the version's own diff, or the one for all.
std::optional<File> changes_file(const ReadOptions& options, std::string_view version_name) {
  const std::string path = is_version_pattern(options.changed)
                               ? find_by_pattern(options.changed, version_name, "--changed")
                               : options.changed;
  std::error_code ignored;
  return std::filesystem::exists(path, ignored) ? std::optional(File::on_disk(path)) : std::nullopt;
}

std::vector<std::string> paths_of(std::span<const File> files) {
  std::vector<std::string> paths(files.size());
  std::ranges::transform(files, paths.begin(), &File::path);
  return paths;
}

}  // namespace

Corpus::Corpus(std::span<const std::string> paths, ReadOptions options, unsigned threads)
    : options_(std::move(options)),
      reshaper_(options_.exclude_tests, options_.exclude_units, options_.level, options_.keep_unjoined) {
  const EncodingScope encoding(options_.encoding);
  if (!options_.faults.empty()) given_faults_.emplace(options_.faults, options_.fault_columns);
  if (!options_.outcomes.empty()) given_outcomes_.emplace(options_.outcomes);
  const auto has_own_outcomes = [&](std::string_view name) {
    return given_outcomes_ && !given_outcomes_->own(name, projects_).empty();
  };
  FindOptions finding{
      threads, options_.list_all,
      options_.failing || given_outcomes_ || !options_.table.outcome_column.empty() ||
          !options_.table.coverage_columns.empty(),
      [&](std::string_view name) { return (given_faults_ && given_faults_->names(name)) || has_own_outcomes(name); }};
  finding.encoding = options_.encoding;
  // These options go by a version's name, which is not known until all are found.
  const bool by_name = given_faults_ || given_outcomes_ || !options_.failures.empty() ||
                       options_.drop_unlisted_failures || !options_.version_name.empty();
  if (options_.suspects_only && !by_name && !options_.keep_unjoined) finding.stream_with = &reshaper_;
  found_ = find_versions(paths, finding);
  if (found_.has_streamed_too_much && options_.cover_frames) {
    finding.stream_with = nullptr;
    found_ = find_versions(paths, finding);
  }
  add_packs();
  check_packed_levels();
  sources_.reserve(sources_.size() + found_.versions.size());
  for (std::uint32_t index = 0; index < found_.versions.size(); ++index)
    sources_.push_back({found_.versions[index].name.text, nullptr, found_.versions[index].streamed.get(), index});
  if (sources_.empty()) fail_to_find(paths);
  if (!std::ranges::is_sorted(sources_, {}, &Source::name)) std::ranges::stable_sort(sources_, {}, &Source::name);
  make_names_distinct();
  versions_found_ = sources_.size();
  projects_ = {sources_.size(),
               [this](std::size_t index) { return all_names_.empty() ? name(index) : all_names_[index]; }};
  if (given_outcomes_ && std::ranges::none_of(sources_, has_own_outcomes, &Source::name)) {
    common_outcomes_ = given_outcomes_->common(sources_.size());
    if (common_outcomes_.empty())
      throw given_outcomes_->missing(options_.version_name.empty() ? name(0) : options_.version_name);
  }
  if (!options_.version_name.empty()) pick(options_.version_name);
  if (given_faults_) require_given_faults();
  if (const std::string& path = options_.changed; !path.empty() && !is_version_pattern(path)) {
    common_changes_ = read_changed_lines(File::on_disk(path));
  } else if (!path.empty() && std::ranges::none_of(sources_, [&](const Source& source) {
               return changes_file(options_, source.name).has_value();
             })) {
    throw InputError(fill_pattern(path, name(0), "--changed"), 0, "--changed has no diff for any version");
  }
  if (options_.failures.empty()) return;
  given_failures_.emplace(options_.failures, "--failures");
  if (std::ranges::all_of(sources_, [&](const Source& source) { return failure_files(source).empty(); }))
    throw given_failures_->missing(name(0));
}

void Corpus::require_given_faults() const {
  if (std::ranges::any_of(sources_, [&](const Source& source) { return given_faults(source).has_value(); })) return;
  const std::string& path = options_.faults;
  throw InputError(is_version_pattern(path) ? fill_pattern(path, name(0), "--faults") : path, 0,
                   fmt::format("--faults has nothing for any version, such as {}; a pattern with {{version}}, "
                               "{{project}} or {{id}} can name each version's file",
                               quote(name(0))));
}

void Corpus::fail_to_find(std::span<const std::string> paths) const {
  // A hidden folder is blamed only if it does hold a version.
  const auto weight_as_cause = [](const PassedOver& file) {
    if (file.hidden && find_versions({&file.path, 1}, {}).versions.empty()) return 0;
    return file.suspicious ? 2 : file.reason.empty() ? 0 : 1;
  };
  const PassedOver* telling = nullptr;
  int most = 0;
  for (const PassedOver& file : found_.passed_over) {
    if (const int weight = most < 2 ? weight_as_cause(file) : 0; weight > most)
      std::tie(telling, most) = std::pair(&file, weight);
  }
  throw Error(fmt::format("no version was found in {}: {}", quote(join({paths.begin(), paths.end()}, "', '")),
                          telling != nullptr ? fmt::format("{} was passed over: {}", telling->path, telling->reason)
                                             : "expected coverage of each test, a table, archives of these, or a pack; "
                                               "docs/formats.md lists the formats"));
}

void Corpus::add_packs() {
  for (const File& file : found_.packs) {
    note_input(file.path());
    const auto cause = try_reading([&] { packs_.emplace_back(file.path()); });
    if (cause && found_.packs.size() == 1 && found_.versions.empty()) throw Error(*cause);
    if (cause) {
      FoundVersion& broken = found_.versions.emplace_back();
      broken.name.text = to_utf8(file.folder->name + "/" + file.stem());
      broken.error = std::make_shared<std::string>(*cause);
      continue;
    }
    const Pack& pack = packs_.back();
    sources_.reserve(sources_.size() + pack.size());
    for (std::uint32_t index = 0; index < pack.size(); ++index)
      sources_.push_back({pack.name(index), &pack, nullptr, index});
  }
}

// A pack that was made with --level has lost its lines, so it cannot be judged as if it had them.
void Corpus::check_packed_levels() const {
  for (const Pack& pack : packs_) {
    const std::string_view name = pack.option("level");
    const auto packed = static_cast<Level>(choose("--level", name, level_names));
    if (options_.level == Level::as_written && name != (found_.versions.empty() ? packs_[0].option("level") : ""))
      throw InputError(pack.path(), 0,
                       "the inputs were not all packed at one --level: give the coarsest, with --aggregate join");
    if (options_.level == Level::as_written || !is_coarser_than_lines(packed)) continue;
    if (options_.level < packed || options_.keep_unjoined) {
      throw InputError(
          pack.path(), 0,
          fmt::format(
              "it was packed with --level {}, which joined its lines: {}pack the coverage again without a level", name,
              options_.level < packed ? "" : "give --aggregate join, or "));
    }
  }
}

PackOptions Corpus::built_in_options() const {
  PackOptions all;
  for (const Pack& pack : packs_) {
    for (const auto& option : pack.options()) {
      if (std::ranges::count(all, option) == 0) all.push_back(option);
    }
  }
  return all;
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
  all_names_.reserve(sources_.size());
  for (const Source& source : sources_) all_names_.push_back(source.name);
  const auto found = std::ranges::find(sources_, name, &Source::name);
  if (found == sources_.end()) {
    const std::string hint = suggestion(name, all_names_);
    throw Error("there is no version named " + quote(name) +
                (hint.empty() ? "; the first is " + quote(all_names_[0]) : hint));
  }
  sources_ = {Source(*found)};
}

std::uint64_t Corpus::input_bytes(std::size_t index) const {
  const Source& source = sources_[index];
  return source.pack != nullptr ? source.pack->entry(source.index).hot.size : found_.versions[source.index].bytes;
}

std::uint64_t Corpus::weight(std::size_t index) const {
  if (const Suspects* known = sources_[index].streamed)
    return weight_of_bits(known->columns.word_count() * sizeof(std::uint64_t));
  return sources_[index].pack != nullptr ? weight_of_bits(input_bytes(index)) : weight_of_bits(0) + input_bytes(index);
}

std::optional<FaultFiles> Corpus::given_faults(const Source& source) const {
  return given_faults_ ? given_faults_->find(source.name, sources_.size() == 1, projects_) : std::nullopt;
}

std::optional<FaultFiles> Corpus::fault_files(const Source& source) const {
  return given_faults_ || source.pack != nullptr ? given_faults(source) : found_.faults(found_.versions[source.index]);
}

OutcomeOptions Corpus::outcome_options(const Source& source) const {
  OutcomeOptions options{options_.failing,
                         common_outcomes_,
                         !common_outcomes_.empty() && sources_.size() > 1,
                         options_.drop_unlisted_failures,
                         options_.table,
                         common_outcomes_.size() > 1 && versions_found_ > 1};
  options.with_failures = options.frames_will_count = options_.cover_frames;
  options.more_failures_follow = !options_.failures.empty();
  if (given_outcomes_ && common_outcomes_.empty()) options.given = given_outcomes_->own(source.name, projects_);
  return options;
}

OutcomeOptions Corpus::required_outcomes(const Source& source) const {
  OutcomeOptions options = outcome_options(source);
  if (given_outcomes_ && options.given.empty()) throw given_outcomes_->missing(source.name);
  return options;
}

std::vector<File> Corpus::outcome_files(const Source& source) const {
  std::vector<File> given = outcome_options(source).given;
  return !given.empty() || source.pack != nullptr ? given : found_.input(found_.versions[source.index]).outcomes;
}

std::vector<std::string> Corpus::paths(std::size_t index) const {
  const Source& source = sources_[index];
  return source.pack != nullptr ? std::vector{source.pack->path()}
                                : paths_of(found_.input(found_.versions[source.index]).files);
}

std::vector<std::string> Corpus::outcome_paths(std::size_t index) const {
  return paths_of(outcome_files(sources_[index]));
}

std::vector<std::string> Corpus::fault_paths(std::size_t index) const {
  const std::optional<FaultFiles> files = fault_files(sources_[index]);
  if (!files) return {};
  return files->candidates ? std::vector{files->list.path(), files->candidates->path()}
                           : std::vector{files->list.path()};
}

Input Corpus::readable_input(const Source& source) const {
  const FoundVersion& found = found_.versions[source.index];
  if (found.error) throw Error(*found.error);
  return found_.input(found);
}

void Corpus::add_faults(const Source& source, Version& version) const {
  if (given_faults_) forget_faults(version);
  if (const auto faults = version.faults.count == 0 ? fault_files(source) : std::nullopt)
    apply_fault_files(*faults, version, options_.fault_matching());
}

std::vector<File> Corpus::failure_files(const Source& source) const {
  if (!given_failures_) return {};
  std::vector<File> own = given_failures_->own(source.name, projects_);
  return own.empty() && sources_.size() == 1 ? given_failures_->common(1) : own;
}

void Corpus::add_failures(const Source& source, Version& version) const {
  const std::vector<File> files = failure_files(source);
  if (!files.empty()) set_failures(version, read_outcomes(files, options_.failing, true));
  if (files.empty() || version.failures.empty()) version.note(WarningKind::no_failures_given, "");
}

std::string Corpus::source_folder(const std::string& source, std::string_view version_name) {
  return is_version_pattern(source) ? find_by_pattern(source, version_name, "--source") : source;
}

void Corpus::add_line_lengths(const Source& source, Version& version) const {
  const std::string folder = source_folder(options_.source, source.name);
  SourceTree tree =
      version.recording ? SourceTree(version.recording->sources) : SourceTree(source_listings_.of(folder));
  measure_lines(tree, version);
  if (version.line_lengths.empty() && !version.recording) version.note(WarningKind::source_not_found, to_utf8(folder));
}

void Corpus::add_changes(const Source& source, Version& version) const {
  if (options_.changed.empty()) return mark_changed(version.recording->changes, version);
  const std::optional<File> own = common_changes_ ? std::nullopt : changes_file(options_, source.name);
  mark_changed(common_changes_ ? *common_changes_ : own ? read_changed_lines(*own) : ChangedLines(), version);
  if (version.changed.empty()) version.note(WarningKind::no_changed_units, "");
}

// Format 4 was the first to hold stack traces, and from format 5 on their frames are counted when the pack is made.
bool Corpus::adds_frames(const Source& source) const {
  if (!options_.cover_frames || source.pack == nullptr) return options_.cover_frames;
  return source.pack->option("cover-frames").empty() &&
         (source.pack->format() == 4 || given_failures_ || given_outcomes_);
}

bool Corpus::must_lack_frames(const Source& source) const {
  return !options_.cover_frames && source.pack->format() >= 5 && source.pack->option("cover-frames").empty();
}

// Refuses an option that cannot undo what is built into a pack.
void Corpus::check_packed(const Source& source, const Version& version) const {
  if (must_lack_frames(source) && !version.failures.empty())
    throw InputError(source.pack->path(), 0, "it counts stack frames as covered: pack again with --no-cover-frames");
  if (options_.keep_unjoined && source.pack->format() < 5 && !has_lines(version.units)) {
    throw InputError(
        source.pack->path(), 0,
        "its units are no lines, and may have been joined: give --aggregate join, or pack the coverage again");
  }
}

Version Corpus::read(std::size_t index) const {
  const Source& source = sources_[index];
  assert(source.streamed == nullptr);
  const EncodingScope encoding(options_.encoding);
  Version version;
  OutcomeOptions outcomes = required_outcomes(source);
  outcomes.with_failures = true;
  if (source.pack != nullptr) {
    version = source.pack->version(source.index);
    check_packed(source, version);
    if (options_.failing) set_failing_digit(version, *options_.failing);
    version = apply_outcomes(std::move(version), outcomes);
  } else {
    const Input input = readable_input(source);
    version = read_input(input, outcomes);
    if (const File& file = input.files[0]; file.name == "coverage.tcm" && file.folder && !file.member)
      version.recording = read_recording_notes(file.folder->path);
  }
  add_faults(source, version);
  if (given_failures_) add_failures(source, version);
  if (const std::size_t added = adds_frames(source) ? cover_frames(version) : 0)
    version.read_summary.assume(counted(added, "stack frame") + " added to the coverage");
  if (!options_.source.empty() || version.recording) add_line_lengths(source, version);
  if (!options_.changed.empty() || version.recording) add_changes(source, version);
  reshaper_.apply(version, paths(index)[0]);
  return version;
}

bool Corpus::is_as_packed(std::size_t index) const {
  const Source& source = sources_[index];
  return source.pack != nullptr && !options_.failing && !reshaper_.changes_versions() && !given_outcomes_ &&
         !options_.drop_unlisted_failures && !given_faults_ && !given_failures_ && !adds_frames(source) &&
         !must_lack_frames(source) && options_.source.empty() && options_.changed.empty();
}

Pack::Bytes Corpus::read_ahead(std::size_t first, std::size_t last) const {
  const Source& source = sources_[first];
  Pack::Bytes bytes;
  // After an error, each version is read alone, and only those that are hit by it are unreadable.
  if (is_as_packed(first) && sources_[last].pack == source.pack && sources_[last].index == source.index + last - first)
    try_reading([&] { bytes = source.pack->read_ahead(source.index, sources_[last].index); });
  return bytes;
}

Suspects Corpus::suspects(std::size_t index, const Pack::Bytes* ahead) const {
  const Source& source = sources_[index];
  if (source.streamed != nullptr) return source.streamed->view();
  if (is_as_packed(index)) return source.pack->suspects(source.index, ahead, options_.with_fault_lists);
  if (source.pack != nullptr || (options_.cover_frames && given_failures_)) return find_scored_suspects(read(index));
  const EncodingScope encoding(options_.encoding);
  return read_suspects(readable_input(source), required_outcomes(source), reshaper_,
                       [&](Version& version) { add_faults(source, version); });
}

std::uint64_t Corpus::fingerprint(std::size_t index, bool across_copies) const {
  const Source& source = sources_[index];
  std::uint64_t hash = across_copies ? 0 : fingerprint_options(options_);
  if (const auto files = fault_files(source)) hash = files->fingerprint(hash, across_copies);
  for (const File& file : outcome_files(source)) hash = file.fingerprint(hash, across_copies);
  for (const File& file : failure_files(source)) hash = file.fingerprint(hash, across_copies);
  if (!options_.changed.empty()) {
    try_reading([&] { hash = changes_file(options_, source.name).value_or(File()).fingerprint(hash, across_copies); });
  }
  std::error_code ignored;
  // A name that leads out of --source is reported when its version is read.
  std::string folder;
  if (!options_.source.empty()) try_reading([&] { folder = source_folder(options_.source, source.name); });
  if (std::filesystem::is_directory(folder, ignored))
    hash = hash_number(source_listings_.of(folder)->fingerprint(across_copies), hash);
  if (source.pack != nullptr) return hash_number(source.pack->entry(source.index).cold.checksum, hash);
  const Input input = found_.input(found_.versions[source.index]);
  for (const File& file : input.files) hash = file.fingerprint(hash, across_copies);
  for (const std::string& test : input.test_names) hash = hash_bytes(test, hash);
  return hash;
}

std::uint64_t Corpus::identity() const {
  std::uint64_t hash = 0;
  for (std::size_t index = 0; index < size(); ++index)
    hash = hash_number(fingerprint(index, true), hash_bytes(name(index), hash));
  return hash;
}

std::uint64_t Corpus::quick_fingerprint(std::span<const std::string> paths, const ReadOptions& options,
                                        unsigned threads) {
  std::uint64_t hash =
      fingerprint_paths(paths, hash_bytes(options.version_name, fingerprint_options(options)), threads);
  for (const std::string* path :
       {&options.faults, &options.outcomes, &options.failures, &options.source, &options.changed}) {
    // Only the versions' names could say which files a pattern stands for, so this must never match.
    if (is_version_pattern(*path)) return hash_bytes(unique_suffix());
    hash = path->empty() ? hash_number(0, hash) : fingerprint_paths({path, 1}, hash, 1);
  }
  return hash;
}

std::optional<std::string> try_reading(const std::function<void()>& read) {
  try {
    read();
    return std::nullopt;
  } catch (const ChangedPackError&) {
    throw;  // every later version would fail too
  } catch (const Error& error) {
    return to_utf8(error.what());
  } catch (const std::bad_alloc&) {
    return "there is not enough memory to read it";
  }
}

}  // namespace doric
