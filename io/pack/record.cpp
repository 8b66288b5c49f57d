#include "io/pack/record.hpp"

#include <zstd.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cstring>
#include <memory>
#include <numeric>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"

namespace doric::pack {
namespace {

constexpr std::uint32_t no_digit = 2;

void require(bool condition) {
  if (!condition) throw Error("its record is malformed");
}

bool is_rising(std::span<const std::uint32_t> numbers) {
  return std::ranges::adjacent_find(numbers, std::greater_equal{}) == numbers.end();
}

class Encoder {
 public:
  template <class Range>
  void array(const Range& values) {
    if (!values.empty()) bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0]));
  }
  void number(std::size_t value) { array(std::array{static_cast<std::uint32_t>(value)}); }
  template <class Range>
  void list(const Range& values) {
    number(values.size());
    array(values);
  }
  void align() { bytes.resize((bytes.size() + 7) / 8 * 8); }
  void names(const Names& names) {
    std::vector<std::uint32_t> sizes(names.size());
    for (std::size_t index = 0; index < sizes.size(); ++index)
      sizes[index] = static_cast<std::uint32_t>(names[index].size());
    list(sizes);
    for (std::size_t index = 0; index < sizes.size(); ++index) bytes += names[index];
  }
  void failures(const std::vector<Failure>& failures) {
    number(failures.size());
    for (const Failure& failure : failures) {
      list(failure.test);
      number(failure.frames.size());
      for (const Frame& frame : failure.frames) {
        list(frame.path);
        list(frame.function);
        number(frame.line);
      }
    }
  }
  void faults_and_notes(const Faults& faults, const std::vector<InputWarning>& notes) {
    number(faults.count);
    list(faults.units);
    list(faults.candidates);
    number(notes.size());
    for (const InputWarning& note : notes) {
      number(static_cast<std::size_t>(note.kind));
      list(note.example);
    }
    list(faults.members);
  }

  std::string bytes;
};

class Decoder {
 public:
  Decoder(std::string_view bytes, std::uint64_t format) : rest_(bytes), format_(format) {}

  std::string_view take(std::size_t count) {
    require(count <= rest_.size());
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }
  std::uint32_t number() {
    std::uint32_t value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }
  template <class T>
  std::vector<T> list() {
    const std::string_view bytes = take(number() * sizeof(T));
    std::vector<T> values(bytes.size() / sizeof(T));
    if (!bytes.empty()) std::memcpy(values.data(), bytes.data(), bytes.size());
    return values;
  }
  // They stay where they are.
  void column_starts(Columns& columns) {
    const std::size_t count = number();
    const std::span starts(reinterpret_cast<const std::uint32_t*>(take(count * sizeof(std::uint32_t)).data()), count);
    if (count % 2 == 0) number();
    require(count > 0 && starts.front() == 0 && starts.back() == columns.suspects);
    require(is_rising(starts));
    columns.width = static_cast<std::uint32_t>(count - 1);
    columns.starts = starts.data();
  }
  Names names() {
    const std::vector<std::uint32_t> sizes = list<std::uint32_t>();
    const std::string_view text = take(std::accumulate(sizes.begin(), sizes.end(), std::size_t{0}));
    Names names;
    require(names.add_all(text, sizes));
    return names;
  }
  std::string text() {
    const std::string_view bytes = take(number());
    require(is_utf8(bytes));
    return std::string(bytes);
  }
  std::vector<Failure> failures() {
    std::vector<Failure> failures;
    for (std::uint32_t count = number(); count > 0; --count) {
      Failure& failure = failures.emplace_back(Failure{text(), {}});
      for (std::uint32_t frames = number(); frames > 0; --frames) failure.frames.push_back({text(), text(), number()});
    }
    return failures;
  }
  // The list's suspects must be those of `faults`, in their order.
  FaultList fault_list(const Faults& faults) {
    FaultList list{number() != 0, {}};
    for (std::uint32_t count = number(); count > 0; --count) list.entries.push_back({text(), number(), number() != 0});
    for (const bool with_candidates : {false, true}) {
      std::vector<std::uint32_t> suspects;
      for (const FaultList::Entry& entry : list.entries) {
        if (entry.suspect != Faults::nowhere && (with_candidates || !entry.is_candidate))
          suspects.push_back(entry.suspect);
      }
      require(suspects == faults.counted(with_candidates));
    }
    return list;
  }
  void faults_and_notes(std::size_t columns, Faults& faults, std::vector<InputWarning>& notes) {
    faults.count = number();
    for (auto* units : {&faults.units, &faults.candidates}) {
      *units = list<std::uint32_t>();
      require(is_rising(*units) && (units->empty() || units->back() < columns));
    }
    for (std::uint32_t count = number(); count > 0; --count) {
      const std::uint32_t kind = number();
      const std::string_view example = take(number());
      // A later release may know more concerns, and they change no result.
      if (kind < warning_kind_count) notes.push_back({static_cast<WarningKind>(kind), std::string(example)});
    }
    if (format_ < 2) return;
    faults.members = list<Faults::UnitOfFault>();
    if (faults.members.empty()) return;
    const Faults implied = Faults::of(faults.count, faults.members);
    require(implied.units == faults.units && implied.members == faults.members && faults.candidates.empty() &&
            std::ranges::max(faults.members, {}, &Faults::UnitOfFault::fault).fault < faults.count);
  }

 private:
  std::string_view rest_;
  std::uint64_t format_;
};

std::string encode_hot(const Suspects& suspects) {
  Encoder out;
  for (const std::uint32_t size :
       {suspects.units, suspects.columns.suspects, suspects.columns.failing, suspects.columns.passing})
    out.number(size);
  out.list(suspects.starts);
  out.align();
  out.array(suspects.storage);
  out.faults_and_notes(suspects.faults, suspects.notes);
  out.array(std::array{suspects.digest()});
  out.number(suspects.fault_list->is_given ? 1 : 0);
  out.number(suspects.fault_list->entries.size());
  for (const FaultList::Entry& entry : suspects.fault_list->entries) {
    out.list(entry.name);
    out.number(entry.suspect);
    out.number(entry.is_candidate ? 1 : 0);
  }
  out.align();
  return std::move(out.bytes);
}

std::string encode_cold(const Version& version) {
  assert(version.covered.words().size() == version.failed.size() * words_for(version.units.size()));
  Encoder out;
  out.names(version.units);
  out.names(version.tests);
  out.list(version.failed);
  out.number(version.failing_digit ? static_cast<std::size_t>(*version.failing_digit) : no_digit);
  out.faults_and_notes(version.faults, version.notes);
  out.array(version.covered.words());
  out.names(version.functions);
  out.list(version.continuation_lines);
  out.failures(version.failures);
  out.list(version.line_lengths);
  out.number(version.has_fault_list ? 1 : 0);
  for (const auto* names : {&version.unmatched_faults, &version.unmatched_candidates}) {
    out.number(names->size());
    for (const std::string& name : *names) out.list(name);
  }
  out.list(version.changed);
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
  Buffer<char> packed(ZSTD_compressBound(out.bytes.size()));
  const std::size_t size =
      ZSTD_compressCCtx(context.get(), packed.data(), packed.size(), out.bytes.data(), out.bytes.size(), 3);
  if (ZSTD_isError(size) != 0) throw std::bad_alloc();
  return {packed.data(), size};
}

// The kernels rely on both: every suspect has a failing test, and no bit lies past the last test.
void check_columns(const Columns& columns) {
  const std::size_t tests = std::size_t{columns.failing} + columns.passing;
  std::uint64_t stray = 0;
  if (tests % 64 != 0) {
    const std::uint64_t* last = columns.words + (columns.planes() - 1) * columns.width;
    for (std::uint32_t column = 0; column < columns.width; ++column) stray |= last[column];
  }
  require(stray >> (tests % 64) == 0 && (columns.failing > 0 || columns.width == 0));
  std::array<std::uint64_t, 256> any{};
  for (std::size_t first = 0; first < columns.width; first += any.size()) {
    const std::size_t count = std::min(any.size(), columns.width - first);
    const std::size_t last = columns.failing_planes() - 1;
    const std::uint64_t* words = columns.words + first;
    for (std::size_t plane = 0; plane < last; ++plane, words += columns.width) {
      for (std::size_t index = 0; index < count; ++index) any[index] = (plane == 0 ? 0 : any[index]) | words[index];
    }
    const std::uint64_t mask = columns.failing_mask(last);
    std::uint64_t empty = 0;
    for (std::size_t index = 0; index < count; ++index) {
      // Subtracting 1 sets the top bit of an empty pattern alone, and this form vectorises.
      const std::uint64_t pattern = any[index] | (words[index] & mask);
      empty |= (pattern - 1) & ~pattern;
    }
    require(empty >> 63 == 0);
  }
}

}  // namespace

Record encode(const Version& version, const Suspects& suspects) {
  return {encode_hot(suspects.compacted()), encode_cold(version)};
}

Record encode_error(std::string_view message) {
  Record record{std::string(message), ""};
  record.hot.resize((message.size() + 7) / 8 * 8);
  return record;
}

Suspects decode_hot(std::string_view hot, std::uint64_t format, bool with_fault_list) {
  assert(reinterpret_cast<std::uintptr_t>(hot.data()) % 8 == 0);
  Decoder in(hot, format);
  Suspects suspects;
  Columns& columns = suspects.columns;
  for (std::uint32_t* size : {&suspects.units, &columns.suspects, &columns.failing, &columns.passing})
    *size = in.number();
  const std::size_t tests = std::size_t{columns.failing} + columns.passing;
  require(columns.suspects <= suspects.units && suspects.units <= limits::units && tests <= limits::tests &&
          tests * columns.suspects <= limits::cells);
  columns.width = columns.suspects;
  if (format >= 3) in.column_starts(columns);
  columns.words = reinterpret_cast<const std::uint64_t*>(in.take(columns.word_count() * sizeof(std::uint64_t)).data());
  in.faults_and_notes(columns.suspects, suspects.faults, suspects.notes);
  if (format >= 2) {
    const std::uint64_t low = in.number();
    suspects.known_digest = low | std::uint64_t{in.number()} << 32;
  }
  if (format >= 5 && with_fault_list)
    suspects.fault_list = std::make_shared<const FaultList>(in.fault_list(suspects.faults));
  check_columns(columns);
  return suspects;
}

Version decode_cold(std::string_view cold, std::uint64_t format) {
  // zstd cannot compress further than this ratio, so a larger claim is false.
  const auto size = ZSTD_getFrameContentSize(cold.data(), cold.size());
  require(size <= limits::cells / 8 + 5 * limits::whole_file_bytes && size / 44'000 <= cold.size());
  Buffer<char> bytes(size);
  require(ZSTD_decompress(bytes.data(), bytes.size(), cold.data(), cold.size()) == size);

  Decoder in({bytes.data(), bytes.size()}, format);
  Version version;
  version.units = in.names();
  version.tests = in.names();
  version.failed = in.list<std::uint8_t>();
  const std::size_t rows = version.failed.size();
  const std::size_t columns = version.units.size();
  if (const std::uint32_t digit = in.number(); digit < no_digit) version.failing_digit = static_cast<int>(digit);
  in.faults_and_notes(columns, version.faults, version.notes);
  require((version.tests.size() == 0 || version.tests.size() == rows) && rows <= limits::tests &&
          columns <= limits::units);
  require(std::ranges::all_of(version.failed, [](std::uint8_t failed) { return failed <= 1; }));
  const std::string_view words = in.take(rows * words_for(columns) * sizeof(std::uint64_t));
  version.covered = BitMatrix(rows, columns);
  if (!words.empty()) std::memcpy(version.covered.words().data(), words.data(), words.size());
  for (std::size_t row = 0; columns % 64 != 0 && row < rows; ++row)
    require(version.covered.row(row).back() >> (columns % 64) == 0);
  if (format < 2) return version;
  version.functions = in.names();
  version.continuation_lines = in.list<ContinuationLine>();
  require((version.functions.size() == 0 || version.functions.size() == columns) &&
          std::ranges::all_of(version.continuation_lines,
                              [&](const ContinuationLine& further) { return further.unit < columns; }));
  if (format < 4) return version;
  version.failures = in.failures();
  version.line_lengths = in.list<std::uint8_t>();
  require(version.line_lengths.empty() || version.line_lengths.size() == columns);
  version.has_fault_list = in.number() != 0;
  for (std::uint32_t count = in.number(); count > 0; --count) version.unmatched_faults.push_back(in.text());
  if (format < 5) return version;
  for (std::uint32_t count = in.number(); count > 0; --count) version.unmatched_candidates.push_back(in.text());
  version.changed = in.list<std::uint8_t>();
  require(version.changed.empty() || version.changed.size() == columns);
  return version;
}

}  // namespace doric::pack
