#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/coverage/hit_pairs.hpp"
#include "io/coverage/scan.hpp"
#include "io/files/csv.hpp"
#include "io/files/markup.hpp"
#include "io/files/numbers.hpp"
#include "io/names/location.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "tests/support/versions.hpp"

namespace doric {
namespace {

// The text between margins, as TextStream gives it.
class Padded {
 public:
  explicit Padded(const std::string& text)
      : bytes_(std::string(TextStream::padding, '\n') + text + std::string(TextStream::padding, '7')) {}
  std::string_view view() const {
    return std::string_view(bytes_).substr(TextStream::padding, bytes_.size() - 2 * TextStream::padding);
  }

 private:
  std::string bytes_;
};

// One plane, which holds every row of the matrices here.
class HitPlane {
 public:
  explicit HitPlane(const BitMatrix& shape) : units_(shape.columns()), words_(units_ + scan::Hits::spare_words) {
    for (std::size_t row = 0; row < shape.rows(); ++row) rows_.push_back({words_.data(), std::uint64_t{1} << row});
  }

  std::span<const scan::Hits> rows() const { return rows_; }
  BitMatrix matrix() const {
    BitMatrix matrix(rows_.size(), units_);
    for (std::size_t unit = 0; unit < units_; ++unit)
      for_each_bit({&words_[unit], 1}, [&](std::uint32_t row) { matrix.set(row, unit); });
    return matrix;
  }

 private:
  std::size_t units_;
  std::vector<std::uint64_t> words_;
  std::vector<scan::Hits> rows_;
};

void check_scanners(const BitMatrix& matrix) {
  const std::size_t units = matrix.columns();
  std::string cells;
  std::string pairs;
  for (std::size_t unit = 0; unit < units; ++unit) {
    cells += matrix.get(0, unit) ? "1 " : "0 ";
    if (matrix.get(0, unit)) pairs += fmt::format("{}{} {}", pairs.empty() ? "" : " ", unit, 1 + unit % 130);
  }
  BitMatrix read(1, units);
  ASSERT_TRUE(scan::pack_cells(Padded(cells).view().data(), units, ' ', read.row(0).data()));
  EXPECT_EQ(read, matrix);
  const HitPlane plane(matrix);
  ASSERT_TRUE(scan::add_hit_pairs(Padded(pairs).view(), units, plane.rows()[0]));
  EXPECT_EQ(plane.matrix(), matrix);
  for (std::size_t at = 0; at < cells.size(); ++at) {
    std::string broken = cells;
    broken[at] = at % 2 == 0 ? '2' : '!';
    ASSERT_FALSE(scan::pack_cells(Padded(broken).view().data(), units, ' ', read.row(0).data())) << at;
  }
  for (const std::string& tail :
       std::vector<std::string>{" 0", " 0 0", " 0  1", " 0 x", " 0 ", " 100000000 1", fmt::format(" {} 1", units)}) {
    EXPECT_FALSE(scan::add_hit_pairs(Padded(pairs + tail).view(), units, plane.rows()[0])) << tail;
  }
  for (std::size_t at = 0; at < pairs.size(); at += 1 + pairs.size() / 100) {
    for (const char byte : {'/', ':', '!', '\t', '\xB1'}) {
      std::string broken = pairs;
      broken[at] = byte;
      ASSERT_FALSE(scan::add_hit_pairs(Padded(broken).view(), units, plane.rows()[0])) << at << byte;
    }
  }
  std::ranges::replace(cells, '1', '\n');
  std::vector<std::uint32_t> found;
  std::vector<std::uint32_t> expected;
  scan::find_newlines(Padded(cells).view(), SIZE_MAX, found);
  for_each_bit(matrix.row(0), [&](std::uint32_t unit) { expected.push_back(2 * unit); });
  EXPECT_EQ(found, expected);
}

// The fastest path may pass any line by, but what it takes must be right.
void check_short_rows(const BitMatrix& matrix, bool takes_all) {
  std::string text;
  std::string repeating;
  std::string falling;
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    std::vector<std::string> pairs;
    for_each_bit(matrix.row(row),
                 [&](std::uint32_t unit) { pairs.push_back(fmt::format("{} {}", unit, 1 + unit % 9)); });
    text += join(pairs, " ") + (row % 2 == 0 ? "\n" : "\r\n");
    falling += join({pairs.rbegin(), pairs.rend()}, " ") + "\n";
    if (!pairs.empty()) pairs.push_back(pairs.back());
    repeating += join(pairs, " ") + "\n";
  }
  const auto lines_passed = [&](const std::string& lines) {
    const HitPlane plane(matrix);
    const scan::Passed passed =
        scan::add_short_rows(Padded(lines + '\0').view().data(), matrix.columns(), plane.rows());
    const BitMatrix read = plane.matrix();
    EXPECT_EQ(std::ranges::count(lines.substr(0, passed.bytes), '\n'), passed.lines);
    for (std::size_t row = 0; row < passed.lines; ++row)
      EXPECT_TRUE(std::ranges::equal(read.row(row), matrix.row(row)));
    return passed.lines;
  };
  for (const std::string& lines : {text, repeating, falling})
    EXPECT_EQ(lines_passed(lines), takes_all ? matrix.rows() : 0);
  for (std::size_t at = 0; at < text.size(); at += 1 + text.size() / 100) {
    const std::size_t before = takes_all ? std::ranges::count(text.substr(0, at), '\n') : 0;
    EXPECT_EQ(lines_passed(text.substr(0, at)), before);
    for (const char byte : {'/', ':', '!', '\t', '\xB1'})
      EXPECT_EQ(lines_passed(std::string(text).replace(at, 1, 1, byte)), before) << at << byte;
  }
  for (const std::string& line : std::vector<std::string>{"0", "0 0", "0 1 0", "0  1", " 0 1", "0 1 ", "0 11",
                                                          "00000 1", fmt::format("{} 1", matrix.columns())})
    EXPECT_EQ(lines_passed(line + "\n"), 0) << line;
}

TEST(Scan, EveryInstructionSetReadsCleanRowsAndRejectsAllOthers) {
  std::mt19937 random(1);
  for (const std::string_view set : instruction_sets()) {
    force_instruction_set(set);
    for (const std::size_t units : {1, 31, 32, 63, 64, 65, 128, 511, 512, 513, 2100}) {
      SCOPED_TRACE(fmt::format("{} with {} units", set, units));
      check_scanners(testing::random_version(random, units, 1, 0).covered);
      check_short_rows(testing::random_version(random, units, 2, 3).covered, set.starts_with("avx"));
    }
  }
  force_instruction_set(instruction_sets()[0]);
}

void expect_row(std::span<const double> values, const std::string& expected) {
  std::string written;
  append_numbers(written, values);
  EXPECT_TRUE(written == expected);
}

TEST(Numbers, AreWrittenAsPrintfWritesThem) {
  std::mt19937 random(2);
  std::vector<double> values{0,    1,    9,   10,   4095, 4096, 0.5, 0.1, 100, 0.99999999999, 999999999.99,
                             1e-4, 1e-5, 1e9, 1e12, -2.5};
  for (int trial = 0; trial < 20'000; ++trial)
    values.push_back(static_cast<double>(random() % 100'000) / static_cast<double>(1 + random() % 9973));
  for (int trial = 0; trial < 2000; ++trial) values.push_back(static_cast<double>(random() >> random() % 32));
  // Scaling these by a power of ten rounds them onto the middle between two results.
  for (int above = 5121; above < 5400; ++above) values.push_back(above / 5120.0);
  // Where the number of digits, or the binary exponent that estimates it, changes.
  for (int power = -40; power <= 40; ++power) {
    for (const double edge : {std::pow(10.0, power), std::ldexp(1.0, power)})
      values.insert(values.end(), {std::nextafter(edge, 0), edge, edge * (1 - 3e-10), edge * (1 + 3e-9)});
  }
  for (int trial = 0; trial < 20'000; ++trial)
    values.push_back(std::ldexp(static_cast<double>(random()), -static_cast<int>(random() % 50)));
  std::string all;
  for (const double value : values) {
    std::string text;
    append_numbers(text, {&value, 1});
    ASSERT_EQ(text, fmt::format(",{:.10g}", value));
    ASSERT_EQ(round_as_written(value), std::stod(text.substr(1)));
    all += text;
  }
  expect_row(values, all);
}

TEST(Numbers, RowsOfWholeNumbersAreRightWhateverLiesAmongThem) {
  std::mt19937 random(3);
  std::vector<double> values(10'000);
  std::iota(values.begin(), values.end(), 0);
  for (int trial = 0; trial < 40'000; ++trial)
    values.push_back(static_cast<double>(random() % 10'000 >> random() % 14));
  for (const double odd :
       {10'000.0, 65'537.0, 0x1p32, 0x1p32 + 5, -1.0, -0x1p32, 0.5, 9998.5, 1e-30, HUGE_VAL, std::nan("")}) {
    for (std::size_t after = 100; after < 108; ++after) {
      values.push_back(odd);
      values.insert(values.end(), after, 7);
    }
  }
  std::string expected;
  for (const double value : values) expected += fmt::format(",{:.10g}", value);
  expect_row(values, expected);
}

TEST(Csv, AnyTextReadsBackAndNoneStartsLikeAFormula) {
  for (const std::string text : {"plain", "a,b", "say \"hi\"", "two\nlines", "two\r\nlines", "=1+1", "-x", "@a", "+",
                                 "'=quoted", "'tis", " edge ", "\x1b[31m"}) {
    std::string row = "first\n";
    append_csv_text(row, text);
    EXPECT_EQ(std::string("=+-@").find(row[row[6] == '"' ? 7 : 6]), std::string::npos);
    TextStream stream(File::in_memory("a.csv", row + ",end\n"));
    CsvReader reader(stream, ',');
    ASSERT_TRUE(reader.next() && reader.next());
    EXPECT_EQ(unguard(reader.fields()[0]), text);
    EXPECT_EQ(reader.fields().size(), 2U);
  }
}

TEST(Text, StaysTextWhereverItGoes) {
  EXPECT_EQ(to_utf8("caf\xE9 \x80 é"), "caf%E9 %80 é");
  EXPECT_EQ(printable("a\x1b[2J\n\xC2\x9B"), "a\\x1b[2J\\n\\x9b");
  EXPECT_EQ(escape_xml("<b a=\"&\">"), "&lt;b a=&quot;&amp;&quot;&gt;");
  EXPECT_EQ(escape_latex("a_b%\\{"), "a\\_b\\%\\textbackslash{}\\{");
  EXPECT_EQ(escape_markdown("a|[b]"), "a\\|\\[b\\]");
  EXPECT_EQ(json_string("\"\\\n\x01"), R"("\"\\\n\u0001")");
  EXPECT_EQ(shell_word("it's $x"), R"('it'\''s $x')");
}

TEST(Location, EveryStyleOfNameGivesItsPlace) {
  const std::vector<std::array<std::string_view, 4>> cases{
      {"shop.Cart$Item#31", "shop/Cart.java", "shop.Cart$Item", ""},
      {"shop$Cart$Item#price(int,a.B):31", "shop/Cart.java", "shop$Cart$Item", "shop$Cart$Item#price(int,a.B)"},
      {"a.shop$Cart#<clinit>():31", "a/shop/Cart.java", "a.shop$Cart", "a.shop$Cart#<clinit>()"},
      {"$Main#main(java.lang.String[]):31", "Main.java", "$Main", "$Main#main(java.lang.String[])"},
      {"a.shop$Cart:31", "a/shop/Cart.java", "a.shop$Cart", ""},
      {"shop[Cart.java<shop.Cart$1{add(I)V#31", "shop/Cart.java", "shop[Cart.java<shop.Cart$1",
       "shop[Cart.java<shop.Cart$1{add(I)V"},
      {"shop.Cart:add:31", "shop/Cart.java", "shop.Cart", "shop.Cart:add"},
      {"./src/cart.c:31", "src/cart.c", "", ""},
      {"C:\\src\\cart.py:add:31", "C:/src/cart.py", "", "C:\\src\\cart.py:add"}};
  for (const auto& [name, path, class_name, method] : cases) {
    const Location location = locate(name);
    EXPECT_EQ(std::tuple(location.path, location.line, location.class_name, location.method),
              std::tuple(path, 31, class_name, method))
        << name;
  }
  EXPECT_TRUE(paths_match("/home/src/cart.c", "src/cart.c"));
  EXPECT_FALSE(paths_match("src/mycart.c", "cart.c"));
}

}  // namespace
}  // namespace doric
