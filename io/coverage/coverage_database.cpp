// coverage.py's SQLite database. It lists only the lines that ran, as they were traced.
#include <fmt/format.h>
#include <sqlite3.h>

#include <memory>

#include "io/base/error.hpp"
#include "io/coverage/coverage_py.hpp"
#include "io/files/scratch_folder.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

constexpr sqlite3_int64 known_schema = 7;  // of coverage.py 5.0 and later

// In WAL mode, the latest rows may still lie in a log beside the database. SQLite applies it to a copy.
Buffer<char> with_log_applied(const File& file) {
  namespace fs = std::filesystem;
  const File log = File::on_disk(file.path() + "-wal");
  if (file.member || log.size() == 0) return read_bytes(file);
  const ScratchFolder scratch;
  const std::string copy = scratch.path() / "copy";
  for (const auto& [from, to] : {std::pair(file.path(), copy), {log.path(), copy + "-wal"}}) {
    if (std::error_code error; !fs::copy_file(from, to, error)) throw cannot_write(to, error);
    fs::permissions(to, fs::perms::owner_read | fs::perms::owner_write);
  }
  sqlite3* opened = nullptr;
  const bool is_applied = sqlite3_open(copy.c_str(), &opened) == SQLITE_OK &&
                          sqlite3_exec(opened, "pragma journal_mode = delete", nullptr, nullptr, nullptr) == SQLITE_OK;
  sqlite3_close(opened);
  if (!is_applied) throw InputError(log.path(), 0, "SQLite cannot apply this log to the database beside it");
  return read_bytes(File::on_disk(copy));
}

class Database {
 public:
  // Opens the database from memory, so that it may lie in an archive, and nothing is ever written beside it.
  explicit Database(const File& file) : path_(file.path()), bytes_(with_log_applied(file)) {
    // SQLite cannot open a database in WAL mode from memory. These two bytes say that it has a plain journal.
    if (bytes_.size() > 19 && bytes_[18] == 2) bytes_[18] = bytes_[19] = 1;
    sqlite3* opened = nullptr;
    const int status = sqlite3_open(":memory:", &opened);
    handle_.reset(opened);
    check(status);
    // The file is data: it may not bring queries of its own.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
    const auto size = static_cast<sqlite3_int64>(bytes_.size());
    check(sqlite3_deserialize(opened, "main", reinterpret_cast<unsigned char*>(bytes_.data()), size, size,
                              SQLITE_DESERIALIZE_READONLY));
    sqlite3_int64 schema = 0;
    for_each_row("select version from coverage_schema",
                 [&](sqlite3_stmt* row) { schema = sqlite3_column_int64(row, 0); });
    if (schema != known_schema) {
      throw InputError(
          path_, 0,
          fmt::format(
              "its schema has version {}, and Doric knows {}: give the report of 'coverage json --show-contexts'",
              schema, known_schema));
    }
  }

  template <class Visit>
  void for_each_row(const char* query, Visit visit) {
    sqlite3_stmt* prepared = nullptr;
    check(sqlite3_prepare_v2(handle_.get(), query, -1, &prepared, nullptr));
    const std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> row(prepared, sqlite3_finalize);
    int status = SQLITE_OK;
    // A damaged tree can have a loop.
    for (std::size_t rows = 0; (status = sqlite3_step(prepared)) == SQLITE_ROW; ++rows) {
      if (rows > bytes_.size()) fail("it has more rows than bytes");
      visit(prepared);
    }
    if (status != SQLITE_DONE) check(status);
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(path_, 0, fmt::format("this is not a sound database of coverage.py: {}", cause));
  }

 private:
  void check(int status) const {
    if (status != SQLITE_OK) fail(sqlite3_errmsg(handle_.get()));
  }

  std::string path_;
  Buffer<char> bytes_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> handle_{nullptr, sqlite3_close};
};

std::string_view bytes_of(sqlite3_stmt* row, int column) {
  const auto* start = static_cast<const char*>(sqlite3_column_blob(row, column));
  return {start, static_cast<std::size_t>(sqlite3_column_bytes(row, column))};
}

}  // namespace

bool database_names_tests(const File& file) {
  bool named = false;
  Database(file).for_each_row("select context from context",
                              [&](sqlite3_stmt* row) { named = named || !test_of_context(bytes_of(row, 0)).empty(); });
  return named;
}

void read_coverage_database(const File& file, LineCoverage& coverage, const LineVisitor& visit) {
  Database database(file);
  std::map<sqlite3_int64, std::uint32_t> files;
  std::map<sqlite3_int64, std::string> tests;
  database.for_each_row("select id, path from file", [&](sqlite3_stmt* row) {
    files[sqlite3_column_int64(row, 0)] = coverage.file(bytes_of(row, 1));
  });
  database.for_each_row("select id, context from context", [&](sqlite3_stmt* row) {
    tests[sqlite3_column_int64(row, 0)] = test_of_context(bytes_of(row, 1));
  });

  const auto lines_of = [&](sqlite3_stmt* row) {
    const auto source = files.find(sqlite3_column_int64(row, 0));
    const auto context = tests.find(sqlite3_column_int64(row, 1));
    if (source == files.end() || context == tests.end()) database.fail("a row names a file or context that is missing");
    const auto test = context->second.empty() || visit ? std::nullopt : std::optional(coverage.test(context->second));
    return [&coverage, &visit, source, test](sqlite3_int64 line) {
      if (line <= 0 || line > INT32_MAX) return;  // entries to a function, and exits
      if (visit) return visit(source->second, static_cast<std::uint32_t>(line), true);
      const std::uint32_t unit = coverage.unit(source->second, static_cast<std::uint32_t>(line));
      if (test) coverage.cover(*test, unit);
    };
  };
  database.for_each_row("select file_id, context_id, numbits from line_bits", [&](sqlite3_stmt* row) {
    const auto add = lines_of(row);
    sqlite3_int64 first = 0;
    for (const char byte : bytes_of(row, 2)) {
      for (unsigned rest = static_cast<unsigned char>(byte); rest != 0; rest &= rest - 1) add(first + lowest_bit(rest));
      first += 8;
    }
  });
  database.for_each_row("select file_id, context_id, fromno, tono from arc", [&](sqlite3_stmt* row) {
    const auto add = lines_of(row);
    add(sqlite3_column_int64(row, 2));
    add(sqlite3_column_int64(row, 3));
  });
}

}  // namespace doric
