// Cutting a delimited file into cells.
#include <algorithm>

#include "input/cells.hpp"
#include "input/limits.hpp"

namespace ceifa {
namespace {

class Cutter {
 public:
  Cutter(std::string_view text, char separator) : text_(text), separator_(separator) {}

  bool done() const { return at_ >= text_.size(); }
  std::optional<std::size_t> open_quote;

  Cells row() {
    Cells cells;
    skip_blanks();
    if (peek() == '#' && text_.substr(at_ + 1, 1) != std::string(1, separator_ == ' ' ? '\0' : separator_)) {
      at_ = std::min(text_.find('\n', at_), text_.size());
    }
    while (cells.size() <= limits::data_cells) {
      cells.push_back(cell());
      if (peek() == '\n') break;
      if (separator_ != ' ') ++at_;
    }
    ++at_;
    return cells;
  }

 private:
  char peek() const { return done() ? '\n' : text_[at_]; }
  bool ends_cell(char c) const { return c == '\n' || c == separator_ || (separator_ == ' ' && c == '\t'); }
  void skip_blanks() {
    while (peek() == ' ' || (peek() == '\t' && separator_ != '\t')) ++at_;
  }

  Cell cell() {
    skip_blanks();
    Cell result{"", at_, peek() == '"'};
    if (result.quoted) {
      for (++at_; !done() && (text_[at_] != '"' || text_.substr(++at_, 1) == "\""); ++at_) result.text += text_[at_];
      if (done() && (text_.back() != '"' || result.offset + 1 == text_.size())) open_quote = result.offset;
    }
    while (!ends_cell(peek())) result.text += text_[at_++];
    skip_blanks();
    result.text = std::string(trimmed(result.text));
    return result;
  }

  std::string_view text_;
  char separator_;
  std::size_t at_ = 0;
};

/// The separator that finds the most numbers. Commas come after the signs that cannot be part of a number.
char detect_separator(std::string_view text) {
  constexpr std::size_t sample_rows = 500;
  char best = ',';
  std::size_t most = 0;
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    Cutter cutter(text, separator);
    std::size_t numbers = 0;
    for (std::size_t row = 0; row < sample_rows && !cutter.done(); ++row) {
      const Cells cells = cutter.row();
      if (cells.size() > 1) numbers += static_cast<std::size_t>(std::ranges::count_if(cells, looks_numeric));
    }
    if (numbers > most) {
      most = numbers;
      best = separator;
    }
  }
  return best;
}

}  // namespace

Sheet read_sheet(const std::shared_ptr<const Source>& source) {
  const std::string_view text = source->text;
  const bool declared =
      text.starts_with("sep=") && text.size() > 5 && text[5] == '\n' && text[4] != '\n' && text[4] != '"';
  Sheet sheet{source, declared ? text[4] : detect_separator(text), {}};
  Cutter cutter(text, sheet.separator);
  if (declared) cutter.row();
  for (std::size_t cells = 0; !cutter.done();) {
    Cells row = cutter.row();
    cells += row.size();
    if (cutter.open_quote) Place{source, *cutter.open_quote}.fail("this quote is never closed");
    if (sheet.rows.size() > limits::data_rows || cells > limits::data_cells) {
      sheet.place(row[0]).fail("the table is over the limit of " + std::to_string(limits::data_rows) + " rows or " +
                               std::to_string(limits::data_cells) + " cells");
    }
    if (std::ranges::any_of(row, [](const Cell& cell) { return !cell.text.empty(); }))
      sheet.rows.push_back(std::move(row));
  }
  if (sheet.rows.empty()) Place{source, 0}.fail("the file is empty");
  return sheet;
}

}  // namespace ceifa
