#include <fmt/format.h>
#include <xlsxwriter.h>

#include <map>

#include "io/workbook.hpp"

namespace hearsay {

void write_workbook(const Path& path, std::span<const std::string> header, std::size_t rows,
                    const CellSource& cell) {
  // The library fills the draft, which has been created with the folder's permissions.
  Draft draft(path);
  const std::string folder = path.parent_path();
  lxw_workbook_options options{};
  options.constant_memory = LXW_TRUE;
  options.tmpdir = const_cast<char*>(folder.c_str());
  lxw_workbook* book = workbook_new_opt(draft.draft_path().c_str(), &options);
  lxw_worksheet* sheet = book != nullptr ? workbook_add_worksheet(book, nullptr) : nullptr;
  lxw_error error = sheet != nullptr ? LXW_NO_ERROR : LXW_ERROR_CREATING_TMPFILE;
  std::map<std::string, lxw_format*> formats{{"", nullptr}};
  const auto format_of = [&](const std::string& code) {
    const auto [place, is_new] = formats.try_emplace(code);
    if (is_new) format_set_num_format(place->second = workbook_add_format(book), code.c_str());
    return place->second;
  };
  for (lxw_row_t row = 0; row <= rows && error == LXW_NO_ERROR; ++row) {
    for (lxw_col_t column = 0; column < header.size() && error == LXW_NO_ERROR; ++column) {
      constexpr double column_letters = 18;  // a date with its time fits
      if (row == 0) worksheet_set_column(sheet, column, column, column_letters, nullptr);
      const auto [text, typed] =
          row == 0 ? CellSource::result_type(header[column], std::nullopt) : cell(row - 1, column);
      error =
          !typed ? worksheet_write_string(sheet, row, column, text.c_str(), nullptr)
          : typed->is_truth
              ? worksheet_write_boolean(sheet, row, column, typed->value != 0 ? 1 : 0, nullptr)
              : worksheet_write_number(sheet, row, column, typed->value, format_of(typed->format));
    }
  }
  if (sheet != nullptr) worksheet_freeze_panes(sheet, 1, 0);
  if (book != nullptr) error = std::max(error, workbook_close(book));
  if (error != LXW_NO_ERROR)
    throw std::runtime_error(
        fmt::format("cannot write {} ({}); the CSV files beside it have the result", path.string(),
                    lxw_strerror(error)));
  draft.publish(std::filesystem::file_size(draft.draft_path()));
}

}  // namespace hearsay
