#include "tests/fuzz/targets.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <map>

#include "host/metrics/judge.hpp"
#include "host/query/probability.hpp"
#include "host/rank/ranking.hpp"
#include "io/base/descriptor.hpp"
#include "io/base/encoding.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/corpus/corpus.hpp"
#include "io/faults/diff.hpp"
#include "io/files/archive.hpp"
#include "io/model/unit_index.hpp"
#include "io/model/unit_lookup.hpp"
#include "io/outcomes/cover_frames.hpp"
#include "io/outcomes/failures.hpp"
#include "io/rankings/ranking_file.hpp"

namespace doric::fuzz {
namespace {

File take_file(std::string_view& bytes, const char* name) { return File::in_memory(name, take_until(bytes, '\f')); }

void score(const Suspects& suspects, const Plan& plan) {
  const std::vector<std::uint32_t> faulty = suspects.faulty(true);
  if (faulty.empty()) return;
  std::vector<double> efforts(plan.methods().size());
  const Task task = plan.task(suspects, faulty);
  make_cpu_backend(plan.job())->score({&task, 1}, [&](std::size_t, const Scores& scores) {
    Judge(plan).find_efforts(scores, {suspects.view(), faulty}, efforts.data());
  });
}

// Whatever is accepted must survive the rest of the program, and a pack.
void use(Version version) {
  static const Plan plan(choose_methods(std::vector<std::string>{"doric", "ochiai", "flitsr-star"}),
                         {.ties = Ties::expected, .target = {Target::To::median, 1, Needs::half}});
  const Suspects suspects = find_suspects(version);
  Version unpacked = pack::decode_cold(pack::encode(version, suspects).cold, pack::format_version);
  unpacked.read_summary = version.read_summary;
  if (unpacked != version) std::abort();
  score(suspects, plan);
  score(suspects.compacted(), plan);
  try_reading([&] { raise_level(version, static_cast<Level>(1 + version.units.size() % 4)); });
}

// Through the same recognition as a real folder.
void read_folder(const std::vector<File>& files) {
  FolderFiles offer(files, {});
  for (const Input& input : find_inputs(offer)) use(read_input(input, {1}));
}

Version small_version() {
  return read_input(
      {&table_format,
       {File::in_memory("a.csv", "a.c:1,a.c:2,b$C#m():3,b.C#4,outcome\n0,1,1,0,-\n0,0,1,1,-\n1,1,0,0,+\n")}},
      {1});
}

void gzoltar(std::string_view bytes) {
  std::vector<File> files;
  for (const char* name : {"matrix", "spectra", "tests"}) {
    if (!bytes.empty()) files.push_back(take_file(bytes, name));
  }
  read_folder(files);
}

void tcm(std::string_view bytes) {
  const Input input{&tcm_format, {File::in_memory("a.tcm", bytes)}};
  auto [version, columns] = read_scored_part(input, {});
  const Suspects direct = make_suspects(version, std::move(columns));
  const Suspects from_rows = find_suspects(read_input(input, {}));
  if (direct.digest() != from_rows.digest() || direct.notes != from_rows.notes) std::abort();
  read_folder(input.files);
}

// Each per-test format is told by how its files start.
void per_test(std::string_view bytes) {
  const File outcomes = File::in_memory("failing.txt", "t0\n");
  use(read_input({&per_test_format, {take_file(bytes, "t0"), take_file(bytes, "t1")}, {outcomes}, "", {"t0", "t1"}},
                 {1}));
}

void outcomes(std::string_view bytes) {
  std::vector<File> files{take_file(bytes, "first")};
  if (!bytes.empty()) files.push_back(take_file(bytes, "second"));
  Version version = small_version();
  version.tests = Names::numbered("t", version.failed.size());
  use(apply_outcomes(std::move(version), {1, files, false, bytes.size() % 2 == 1}));
}

// The output of a test, or a whole log; then the names of the units and of the tests, which clues takes apart.
void failures(std::string_view bytes) {
  static const Plan plan({find_method("clues")}, {});
  const std::string_view output = take_until(bytes, '\f');
  // It is not tiny, since sampling takes long on those.
  Version version = small_version();
  version.units = version.tests = {};
  version.failed = {1, 1, 0};
  version.covered = BitMatrix(3, 9);
  for (std::size_t unit = 0; unit < 9; ++unit) {
    version.units.add(to_utf8(take_until(bytes, '\n')));
    version.covered.set(unit % 2, unit);
  }
  for (std::size_t test = 0; test < 3; ++test) version.tests.add(to_utf8(take_until(bytes, '\n')));
  add_failure(version, version.tests[0], output, "output");
  try_reading([&] { set_failures(version, read_outcomes(std::array{File::in_memory("log", output)}, 1, true)); });
  cover_frames(version);
  Explanations explanations;
  rank_units(version, plan, {.explanations = &explanations});
  use(version);
}

void coverage_py(std::string_view bytes) {
  use(read_input({&coverage_py_format, {take_file(bytes, "coverage.json")}, {take_file(bytes, "outcomes")}}, {1}));
}

void coverage_database(std::string_view bytes) {
  use(read_input(
      {&coverage_py_format, {File::in_memory(".coverage", bytes)}, {File::in_memory("failing", "test_big\n")}}, {1}));
}

// The length picks what the user says of the layout.
void table(std::string_view bytes) {
  OutcomeOptions options{1};
  options.table = {static_cast<decltype(options.table.rows)>(bytes.size() % 3), bytes.size() % 4 == 0 ? "2" : ""};
  use(read_input({&table_format, {File::in_memory("a.csv", bytes)}}, options));
}

void spreadsheet(std::string_view bytes) { use(read_input({&table_format, {File::in_memory("a.xlsx", bytes)}}, {1})); }

void faults(std::string_view bytes) {
  try_reading([&] { split_by_bug(File::in_memory("faults", bytes), ""); });
  Version version = small_version();
  apply_fault_files({take_file(bytes, "list"), take_file(bytes, "candidates")}, version,
                    {bytes.size() % 2 == 1, Level::file});
  use(version);
}

// Both sides of a diff are sorted lines of the file, whatever the patches were.
void diff(std::string_view bytes) {
  const File file = File::in_memory("fix.patch", bytes);
  for (const Side side : {Side::old_side, Side::new_side}) {
    for (const FileChanges& changes : read_diff(file, side, bytes.size() % 2 == 1)) {
      if (!std::ranges::is_sorted(changes.lines) || std::ranges::count(changes.lines, 0) > 0) std::abort();
    }
  }
  Version version = small_version();
  apply_fault_files({file, std::nullopt}, version);
  mark_changed(read_changed_lines(file), version);
  use(version);
}

void ranking(std::string_view bytes) {
  const File file = File::in_memory("ranking", bytes);
  const RankingRequest request{"mine", "", bytes.size() % 7 == 0 ? "unit=2" : "", bytes.size() % 2 == 1};
  std::vector<std::string> names;
  for (const auto& [version, list] : read_rankings(file, request).by_version) {
    for (const RankingEntry& entry : list) names.push_back(entry.name);
  }
  UnitIndex(small_version()).find(names);
}

// Each line is tried as the name of a unit and of a version.
void names(std::string_view bytes) {
  const std::vector<std::string_view> lines = split(bytes, '\n');
  for (const std::string_view line : lines) {
    const Location location = locate(line);
    if (location.line != trailing_line(line) || location.last_line < location.line) std::abort();
    name_in_owner(lines[0], lines.back(), line, line.size() % 2 == 0);
    is_bare_id(name_from_key(line));
    version_keys(line);
    try_reading([&] { find_units(small_version(), line); });
  }
}

void archive(std::string_view bytes) {
  for (const Listing& listing : list_archive(File::in_memory("a.tar", bytes))) read_folder(listing.files);
}

// The checksums are mended first, or no mutation would get past them.
void pack_file(std::string_view bytes) {
  std::string file(bytes);
  pack::Header header{};
  if (file.size() >= sizeof header) std::memcpy(&header, file.data(), sizeof header);
  if (header.index_offset >= sizeof header && header.index_offset <= file.size()) {
    const auto mend = [&](pack::Extent& extent, std::uint64_t start) {
      if (start + extent.offset <= file.size())
        extent.checksum = hash_bytes(std::string_view(file).substr(start + extent.offset, extent.size));
    };
    for (std::uint64_t index = 0, at = header.index_offset;
         index < header.versions && at + sizeof(pack::Entry) <= file.size(); ++index, at += sizeof(pack::Entry)) {
      pack::Entry entry{};
      std::memcpy(&entry, file.data() + at, sizeof entry);
      mend(entry.hot, sizeof header);
      mend(entry.cold, header.cold_offset);
      std::memcpy(file.data() + at, &entry, sizeof entry);
    }
    header.file_size = file.size();
    header.checksum = pack_checksum(header, std::string_view(file).substr(header.index_offset));
    std::memcpy(file.data(), &header, sizeof header);
  }
  const Descriptor memory(::memfd_create("pack", 0));
  if (::write(memory.get(), file.data(), file.size()) < 0) std::abort();
  const Pack opened("/proc/self/fd/" + std::to_string(memory.get()));
  static const Plan plan(choose_methods(std::vector<std::string>{"doric", "ochiai"}), {});
  for (std::size_t index = 0; index < opened.size(); ++index) {
    try_reading([&] { score(opened.suspects(index), plan); });
    try_reading([&] { use(opened.version(index)); });
  }
}

void formula(std::string_view bytes) {
  Version version = small_version();
  version.faults = {1, {2}, {}};
  score(find_suspects(version), Plan({user_method("x=" + std::string(bytes), "")}, {}));
}

void query(std::string_view bytes) {
  static const Version version = small_version();
  find_probability(parse_query(bytes, version, {}), version, {bytes.size() % 3, 1});
}

// Reads one byte past a text, which scripts/fuzz requires the sanitizer to catch.
void overrun(std::string_view bytes) {
  const Buffer<char> text(bytes.begin(), bytes.end());
  const volatile char* const end = text.data() + text.size();
  if (!text.empty() && *end == 1) std::exit(0);
}

}  // namespace

FuzzTarget find_target(std::string_view name) {
  static const std::map<std::string_view, FuzzTarget> targets{{"archive", archive},
                                                              {"coverage_database", coverage_database},
                                                              {"coverage_py", coverage_py},
                                                              {"diff", diff},
                                                              {"failures", failures},
                                                              {"faults", faults},
                                                              {"formula", formula},
                                                              {"gzoltar", gzoltar},
                                                              {"names", names},
                                                              {"outcomes", outcomes},
                                                              {"overrun", overrun},
                                                              {"pack", pack_file},
                                                              {"per_test", per_test},
                                                              {"query", query},
                                                              {"ranking", ranking},
                                                              {"spreadsheet", spreadsheet},
                                                              {"table", table},
                                                              {"tcm", tcm}};
  return targets.at(name);
}

}  // namespace doric::fuzz
