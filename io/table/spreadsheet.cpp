#include "io/table/spreadsheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <set>
#include <utility>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/archive.hpp"
#include "io/files/xml.hpp"

namespace doric {
namespace {

// These are Excel's limits on rows and columns.
constexpr std::size_t most_rows = 1 << 20;
constexpr std::size_t most_columns = 1 << 14;

// Some writers put a prefix such as `x:` on every name.
bool is_called(const char* written, std::string_view name) {
  const std::string_view full = written;
  return full.substr(full.find(':') + 1) == name;
}

std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node node : parent.children()) {
    if (is_called(node.name(), name)) found.push_back(node);
  }
  return found;
}

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return is_called(node.name(), name); });
}

// Plain, or in runs of different styles.
std::string text_of(pugi::xml_node string) {
  std::string text = child(string, "t").child_value();
  for (const pugi::xml_node run : children(string, "r")) text += child(run, "t").child_value();
  return text;
}

// Returns whether a number format shows a date or a time. Quoted text and colours in brackets do not count.
bool shows_date(unsigned id, std::string_view code) {
  if ((id >= 14 && id <= 22) || (id >= 45 && id <= 47)) return true;
  for (std::size_t at = 0; at < code.size(); ++at) {
    if (code[at] == '"' || code[at] == '[')
      at = std::min(code.find(code[at] == '"' ? '"' : ']', at + 1), code.size());
    else if (code[at] == '\\')
      ++at;
    else if (contains("ymdhs", lower(code.substr(at, 1))))
      return true;
  }
  return false;
}

// As a spreadsheet would export it. The number counts days from the end of 1899.
std::string date_text(std::string_view number) {
  using namespace std::chrono;
  const double serial = parse_number<double>(number).value_or(0);
  const year_month_day date(sys_days(1899y / December / 30) +
                            days(serial > 0 && serial < 3e6 ? static_cast<int>(serial) : 0));
  return fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}

class Workbook {
 public:
  explicit Workbook(const File& file) : path_(file.path()) {
    for (const Listing& listing : list_archive(file)) {
      if (!listing.error.empty()) throw Error(listing.error);
      for (const File& part : listing.files) parts_.emplace(lower(part.path().substr(path_.size() + 1)), part);
    }
    if (parts_.contains("xl/styles.xml")) find_date_styles(XmlFile(part("xl/styles.xml")));
    if (!parts_.contains("xl/sharedstrings.xml")) return;
    const XmlFile strings(part("xl/sharedstrings.xml"));
    for (const pugi::xml_node string : children(strings.root(), "si")) strings_.push_back(text_of(string));
  }

  Sheet first_sheet() {
    const XmlFile book(part("xl/workbook.xml"));
    std::vector<pugi::xml_node> sheets = children(child(book.root(), "sheets"), "sheet");
    std::erase_if(sheets,
                  [](pugi::xml_node sheet) { return contains(lower(sheet.attribute("state").value()), "hidden"); });
    if (sheets.empty()) throw InputError(path_, 0, "the workbook has no sheet");
    distrusts_values_ = child(book.root(), "calcPr").attribute("fullCalcOnLoad").as_bool();
    const char* id =
        sheets[0].find_attribute([](pugi::xml_attribute each) { return is_called(each.name(), "id"); }).value();
    const XmlFile links(part("xl/_rels/workbook.xml.rels"));
    const std::string target = links.root().find_child_by_attribute("Id", id).attribute("Target").value();
    const std::string text = as_csv(XmlFile(part(lower(target.starts_with('/') ? target.substr(1) : "xl/" + target))));
    return {File::in_memory(path_, text),
            sheets.size() == 1 ? ""
                               : fmt::format("of {} sheets, the first was read: {}", sheets.size(),
                                             quote(sheets[0].attribute("name").value())),
            uncomputed_cell_};
  }

 private:
  void find_date_styles(const XmlFile& styles) {
    std::map<unsigned, std::string_view> codes;
    for (const pugi::xml_node format : children(child(styles.root(), "numFmts"), "numFmt"))
      codes[format.attribute("numFmtId").as_uint()] = format.attribute("formatCode").value();
    for (unsigned index = 0; const pugi::xml_node style : children(child(styles.root(), "cellXfs"), "xf")) {
      const unsigned id = style.attribute("numFmtId").as_uint();
      if (shows_date(id, codes[id])) date_styles_.insert(index);
      ++index;
    }
  }

  const File& part(const std::string& name) const {
    const auto found = parts_.find(name);
    if (found == parts_.end())
      throw InputError(path_, 0, "this is not a whole .xlsx workbook: it lacks " + quote(name));
    return found->second;
  }

  std::string value_of(const XmlFile& sheet, pugi::xml_node cell) {
    const std::string_view type = cell.attribute("t").value();
    const std::string_view value = child(cell, "v").child_value();
    if (type == "inlineStr") return text_of(child(cell, "is"));
    if (type == "b") return value == "0" ? "false" : "true";
    if (!child(cell, "f").empty() && value.empty() && type != "str")
      sheet.fail(cell, fmt::format("the formula in {} has no stored value: open the workbook and save it",
                                   quote(cell.attribute("r").value())));
    // A library that writes formulas without computing them stores 0, and asks for a calculation on loading.
    if (distrusts_values_ && !child(cell, "f").empty() && value == "0" && uncomputed_cell_.empty())
      uncomputed_cell_ = quote(cell.attribute("r").value());
    const bool is_number = (type.empty() || type == "n") && !value.empty();
    if (is_number && date_styles_.contains(cell.attribute("s").as_uint())) return date_text(value);
    if (type != "s") return std::string(value);
    const std::size_t index = parse_number<std::size_t>(value).value_or(SIZE_MAX);
    if (index >= strings_.size()) sheet.fail(cell, "a cell names a shared string that is missing");
    return strings_[index];
  }

  // Empty cells and rows are not stored, so each says where it is.
  static std::size_t column_of(pugi::xml_node cell, std::size_t next) {
    std::size_t column = 0;
    for (const char* letter = cell.attribute("r").value(); is_letter(*letter) && column <= most_columns; ++letter)
      column = 26 * column + static_cast<std::size_t>(lower(*letter) - 'a' + 1);
    return column == 0 ? next : column - 1;
  }

  std::string as_csv(const XmlFile& sheet) {
    const std::vector<pugi::xml_node> rows = children(child(sheet.root(), "sheetData"), "row");
    // A table need not start in the first column.
    std::size_t first = most_columns;
    std::size_t end = 0;
    for (const pugi::xml_node row : rows) {
      std::size_t next = 0;
      for (const pugi::xml_node cell : children(row, "c")) {
        const std::size_t column = column_of(cell, next);
        if (column < next || column >= most_columns)
          sheet.fail(cell, "a cell is out of order, or past the limit of columns");
        next = column + 1;
        if (cell.first_child().empty()) continue;
        first = std::min(first, column);
        end = std::max(end, next);
      }
    }
    std::string text;
    std::size_t line = 0;
    for (const pugi::xml_node row : rows) {
      for (const std::size_t number = std::min<std::size_t>(row.attribute("r").as_uint(), most_rows); ++line < number;)
        text += '\n';
      std::size_t written = first;
      std::size_t next = 0;
      for (const pugi::xml_node cell : children(row, "c")) {
        next = column_of(cell, next) + 1;
        if (cell.first_child().empty()) continue;
        text.append(next - 1 - std::exchange(written, next - 1), '\t') += '"';
        for (const char c : value_of(sheet, cell)) text.append(c == '"' ? 2 : 1, c == '\n' ? ' ' : c);
        text += '"';
        if (text.size() > limits::whole_file_bytes / 4)
          throw InputError(path_, line, "the sheet is past the limit of 256 MiB as text");
      }
      text.append(std::max(end, written + 1) - 1 - written, '\t') += '\n';
      if (text.size() > limits::whole_file_bytes / 4)
        throw InputError(path_, line, "the sheet is past the limit of 256 MiB as text");
    }
    return text;
  }

  std::string path_;
  std::map<std::string, File> parts_;
  std::vector<std::string> strings_;
  std::set<unsigned> date_styles_;
  bool distrusts_values_ = false;
  std::string uncomputed_cell_;
};

}  // namespace

// Excel's lock file has the workbook's name after `~$`.
bool is_spreadsheet(const File& file) {
  return is_one_of(file.extension(), {".xlsx", ".xlsm"}) && !file.name.starts_with("~$");
}

Sheet read_sheet(const File& workbook) { return Workbook(workbook).first_sheet(); }

}  // namespace doric
