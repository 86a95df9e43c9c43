#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>
#include <pugixml.hpp>
#include <utility>

#include "io/cells.hpp"
#include "io/workbook.hpp"
#include "support/machine.hpp"

namespace hearsay {
namespace {

constexpr std::size_t most_sheet_columns = 1 << 14;
constexpr std::size_t memory_per_part_byte = 12;  // its tree of XML, and the text made of it
constexpr int days_to_1904 = 1462;

/// Some programs give every element a prefix.
bool is_named(const char* name, std::string_view wanted) {
  const std::string_view whole = name;
  return whole.substr(whole.find(':') + 1) == wanted;
}
pugi::xml_node child_of(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return is_named(node.name(), name); });
}

/// With its runs joined, without their readings, and with "_x000D_" undone.
std::string rich_text(pugi::xml_node holder) {
  std::string text = child_of(holder, "t").child_value();
  for (const pugi::xml_node run : holder)
    text += is_named(run.name(), "r") ? child_of(run, "t").child_value() : "";
  for (std::size_t at = 0; (at = text.find("_x00", at)) != std::string::npos; ++at) {
    const std::string code = text.substr(at + 4, 3);
    if (code.size() == 3 && code[2] == '_' && code.find_first_not_of("0123456789ABCDEF") == 2 &&
        code < "80" && code != "00_")
      text.replace(at, 7, 1, static_cast<char>(std::stoi(code, nullptr, 16)));
  }
  return text;
}

/// The formats that a workbook names only by their numbers.
std::string built_in_format(unsigned number) {
  static const std::map<unsigned, const char*> known{
      {1, "0"},         {2, "0.00"},        {3, "#,##0"},
      {4, "#,##0.00"},  {9, "0%"},          {10, "0.00%"},
      {11, "0.00E+00"}, {15, "d-mmm-yy"},   {16, "d-mmm"},
      {17, "mmm-yy"},   {18, "h:mm AM/PM"}, {19, "h:mm:ss AM/PM"},
      {20, "h:mm"},     {21, "h:mm:ss"},    {22, "yyyy-mm-dd h:mm"},
      {45, "mm:ss"},    {46, "[h]:mm:ss"},  {47, "mm:ss.0"}};
  const bool is_local_date =
      number == 14 || (number >= 27 && number <= 36) || (number >= 50 && number <= 58);
  return is_local_date ? "yyyy-mm-dd" : known.contains(number) ? known.at(number) : "";
}

struct NumberFormat {
  explicit NumberFormat(std::string given = "") : code(std::move(given)) {
    std::string letters;  // outside quotation marks and brackets
    for (std::size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
      const char c = code[at];
      if (c == '"' || c == '[')
        at = std::min(code.find(c == '"' ? c : ']', at + 1), code.size());
      else if (c == '\\' || c == '_' || c == '*')
        ++at;
      else
        letters += c;
    }
    letters = lower(letters);
    has_day = letters.find_first_of("dy") != std::string::npos;
    has_time = letters.find_first_of("hs") != std::string::npos;
    if (letters.find_first_not_of("0 -") == std::string::npos)
      digits = static_cast<std::size_t>(std::ranges::count(letters, '0'));
  }

  [[nodiscard]] std::string show(double value) const {
    constexpr double last_day = 2'958'466, seconds_per_day = 86'400;
    if (!(has_day || has_time) || value < 0 || value >= last_day) {
      const bool is_whole = value == std::floor(value) && std::abs(value) < 1e21;
      return is_whole ? fmt::format("{:0{}.0f}", value, std::max<std::size_t>(1, digits))
                      : fmt::format("{:.15g}", value);
    }
    const auto seconds = std::llround(value * seconds_per_day);
    const auto days = has_day ? seconds / 86'400 : 0;
    const std::string time = fmt::format("{:02}:{:02}:{:02}", seconds / 3600 - 24 * days,
                                         seconds / 60 % 60, seconds % 60);
    // Workbooks count a 29 February 1900, which is day 60.
    const std::chrono::year_month_day date(
        std::chrono::sys_days(std::chrono::year(1899) / 12 / 30) +
        std::chrono::days(days + (days < 60 ? 1 : 0)));
    const std::string day = fmt::format("{:04}-{:02}-{:02}", int{date.year()},
                                        unsigned{date.month()}, unsigned{date.day()});
    return !has_day ? time : seconds % 86'400 == 0 ? day : day + ' ' + time;
  }

  std::string code;
  bool has_day, has_time;
  std::size_t digits = 0;
};

class WorkbookReader {
 public:
  WorkbookReader(const std::string& path, std::string_view bytes) : path_(path) {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (!zip_) zip_source_free(source);
    if (!zip_)
      refuse("this workbook or zip archive is damaged or cut short; copy or save it again");
    if (zip_name_locate(zip_.get(), "xl/workbook.xml", 0) < 0)
      refuse(
          "this is a zip archive, and no xlsx workbook; unpack it, or save the sheet as xlsx or "
          "CSV");
  }

  std::string read(std::vector<TypedCells>& typed) {
    const pugi::xml_document book = part("xl/workbook.xml");
    from_1904_ = child_of(book.document_element(), "workbookPr").attribute("date1904").as_bool();
    std::map<std::string, std::string> parts;  // by id
    const pugi::xml_document relations = part("xl/_rels/workbook.xml.rels");
    for (const pugi::xml_node relation : relations.document_element()) {
      const std::string target = relation.attribute("Target").value();
      const std::string name = target.starts_with('/') ? target.substr(1) : "xl/" + target;
      const std::string_view type = relation.attribute("Type").value();
      if (type.ends_with("/sharedStrings")) read_strings(part(name));
      if (type.ends_with("/styles")) read_formats(part(name));
      parts[relation.attribute("Id").value()] = name;
    }
    std::vector<std::string> sheets;
    for (const pugi::xml_node sheet : child_of(book.document_element(), "sheets")) {
      const auto is_id = [](pugi::xml_attribute each) { return is_named(each.name(), "id"); };
      if (std::string_view(sheet.attribute("state").as_string("visible")) == "visible")
        sheets.push_back(parts[sheet.find_attribute(is_id).value()]);
    }
    require(!sheets.empty());
    const pugi::xml_document first = part(sheets[0]);
    refuse_cover(rows_in(first), std::span(sheets).subspan(1));
    return read_rows(child_of(first.document_element(), "sheetData"), typed);
  }

 private:
  [[noreturn]] void refuse(std::string_view why) const {
    throw InputError(fmt::format("{}: {}", path_, why));
  }
  void require(bool holds) const {
    if (!holds)
      refuse("the workbook is damaged; open it and save it again, or save the sheet as CSV");
  }
  static std::ptrdiff_t rows_in(const pugi::xml_document& sheet) {
    const pugi::xml_node rows = child_of(sheet.document_element(), "sheetData");
    return std::distance(rows.begin(), rows.end());
  }
  /// A first sheet of a few rows before a far longer one is likely to hold only notes.
  void refuse_cover(std::ptrdiff_t rows, std::span<const std::string> others) const {
    constexpr std::ptrdiff_t longest_notes = 30, far_longer = 4;
    for (const std::string& other : others.first(rows <= longest_notes ? others.size() : 0)) {
      if (const std::ptrdiff_t more = rows_in(part(other)); more > far_longer * rows)
        refuse(
            fmt::format("its first sheet has {} rows and a later one {}, so it is unclear which is "
                        "meant; save that one in a file of its own",
                        rows, more));
    }
  }
  void check_size(std::uint64_t bytes) const {
    if (bytes > limit_)
      refuse(
          fmt::format("the workbook unpacks to more than {:.1f} GB, the limit with this memory; "
                      "save the sheet as CSV",
                      static_cast<double>(limit_) / 1e9));
  }

  [[nodiscard]] pugi::xml_document part(const std::string& name) const {
    zip_stat_t entry{};
    require(zip_stat(zip_.get(), name.c_str(), ZIP_FL_NOCASE, &entry) == 0);
    check_size(entry.size);
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen_index(zip_.get(), entry.index, 0), zip_fclose);
    std::string xml(entry.size + 1, '\0');  // reading past the end checks the checksum
    require(file && std::cmp_equal(zip_fread(file.get(), xml.data(), xml.size()), entry.size));
    pugi::xml_document document;
    require(document.load_buffer(xml.data(), entry.size,
                                 pugi::parse_default | pugi::parse_ws_pcdata_single));
    return document;
  }

  void read_strings(const pugi::xml_document& strings) {
    for (const pugi::xml_node item : strings.document_element())
      strings_.push_back(rich_text(item));
  }

  void read_formats(const pugi::xml_document& styles) {
    std::map<unsigned, std::string> own;
    for (const pugi::xml_node format : child_of(styles.document_element(), "numFmts"))
      own[format.attribute("numFmtId").as_uint()] = format.attribute("formatCode").value();
    for (const pugi::xml_node style : child_of(styles.document_element(), "cellXfs")) {
      const unsigned number = style.attribute("numFmtId").as_uint();
      formats_.emplace_back(own.contains(number) ? own[number] : built_in_format(number));
    }
  }

  std::string text_of(pugi::xml_node cell, TypedCells& typed) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    const pugi::xml_text value = child_of(cell, "v").text();
    if (type == "inlineStr") return rich_text(child_of(cell, "is"));
    if (value.empty() && type != "str" && !child_of(cell, "f").empty())
      refuse(fmt::format("the formula in {} has no value yet; open the workbook and save it again",
                         excerpt(cell.attribute("r").value())));
    if (value.empty()) return "";
    if (type == "s") {
      require(value.as_uint() < strings_.size());
      return strings_[value.as_uint()];
    }
    if (type == "b")
      return typed
          .try_emplace(value.as_bool() ? "TRUE" : "FALSE", TypedCell{value.as_double(), "", true})
          .first->first;
    const std::optional<double> number = type == "n" ? parse_number(value.get()) : std::nullopt;
    if (!number) return value.get();
    const std::size_t style = cell.attribute("s").as_uint();
    const NumberFormat& format = style < formats_.size() ? formats_[style] : general_;
    const double shifted = *number + (from_1904_ && format.has_day ? days_to_1904 : 0);
    return typed.try_emplace(format.show(shifted), TypedCell{shifted, format.code}).first->first;
  }

  std::string read_rows(pugi::xml_node data, std::vector<TypedCells>& typed) const {
    std::vector<std::pair<std::string, std::size_t>> lines;  // with their cells
    std::size_t width = 0;
    std::size_t bytes = 0;
    for (const pugi::xml_node row : data) {
      const std::size_t number = row.attribute("r").as_ullong(lines.size() + 1);
      require(number > lines.size() && number <= most_sheet_rows);
      lines.resize(number);
      auto& [line, cells] = lines.back();
      for (std::size_t column = 0; const pugi::xml_node cell : row) {
        std::size_t named = 0;
        for (const char* letter = cell.attribute("r").value();
             *letter >= 'A' && named <= most_sheet_columns; ++letter)
          named = 26 * named + static_cast<unsigned char>(*letter) % 32;
        require((named == 0 || named > column) &&
                std::max(named, column + 1) <= most_sheet_columns);
        column = std::max(named, column + 1);
        typed.resize(std::max(typed.size(), column));
        const std::string text = text_of(cell, typed[column - 1]);
        if (text.empty()) continue;
        line.append(column - std::max<std::size_t>(1, cells), ',');
        append_cell(line, text, false);
        width = std::max(width, cells = column);
        check_size(bytes + line.size());
      }
      check_size((bytes += line.size()) + width * lines.size());
    }
    std::string text;
    for (const auto& [line, cells] : lines)
      text.append(line).append(width - std::min(width, std::max<std::size_t>(1, cells)), ',') +=
          '\n';
    return text;
  }

  const std::string& path_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_{nullptr, zip_discard};
  std::vector<std::string> strings_;
  std::vector<NumberFormat> formats_;
  NumberFormat general_;
  std::uint64_t limit_ = memory_limit().value / memory_per_part_byte;
  bool from_1904_ = false;
};

}  // namespace

std::string read_workbook(const std::string& path, std::string_view bytes,
                          std::vector<TypedCells>& typed) {
  return WorkbookReader(path, bytes).read(typed);
}

}  // namespace hearsay
