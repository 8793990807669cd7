// Numbers as spreadsheets write them. Each cell is read under both conventions; the cells that only one convention can
// read decide for the others.
#include <algorithm>
#include <array>
#include <limits>

#include "input/cells.hpp"

namespace ceifa {
namespace {

/// The text as a number with this decimal sign, and thousands marked by the other sign, a space or an apostrophe.
std::optional<double> read_with(std::string_view text, char decimal) {
  const char other = decimal == '.' ? ',' : '.';
  const std::size_t start = text.starts_with('-') || text.starts_with('+') ? 1 : 0;
  const std::size_t end = std::min(text.find_first_of(std::string{decimal, 'e', 'E'}), text.size());
  std::string plain(text.substr(0, start));
  for (std::size_t i = start; i < end; ++i) {
    if (text[i] != other && text[i] != ' ' && text[i] != '\'') {
      plain += text[i];
      continue;
    }
    const std::size_t first = text.find(text[i]);
    const bool grouped = (end - i) % 4 == 0 && first > start && first - start <= 3 && text[start] != '0' &&
                         (i + 4 == end || text[i + 4] == text[i]) && text.find_first_of("eE") == std::string_view::npos;
    if (!grouped) return std::nullopt;
  }
  if (text.substr(end).find(other) != std::string_view::npos) return std::nullopt;
  return parse_number(plain + replaced(std::string(text.substr(end)), ",", "."));
}

struct Readings {
  std::optional<double> point, comma;

  explicit Readings(const Cell& cell) {
    const std::string text = replaced(with_plain_signs(cell.text), "’", "'");
    point = read_with(text, '.');
    comma = read_with(text, ',');
  }
};

/// A cell that shows each convention, if there is one.
struct Evidence {
  const Cell* point = nullptr;
  const Cell* comma = nullptr;

  void weigh(const Cell& cell) {
    const Readings readings(cell);
    if (readings.point && !readings.comma && point == nullptr) point = &cell;
    if (readings.comma && !readings.point && comma == nullptr) comma = &cell;
  }
  Decimal verdict() const {
    return (point == nullptr) == (comma == nullptr) ? Decimal::detect
           : point != nullptr                       ? Decimal::point
                                                    : Decimal::comma;
  }
};

Decimal convention(const Sheet& sheet, std::span<const Cell* const> cells, const std::string& what) {
  Evidence near;
  for (const Cell* cell : cells) near.weigh(*cell);
  if (near.point != nullptr && near.comma != nullptr) {
    sheet.place(*near.comma)
        .fail(what + " mixes a decimal comma ('" + near.comma->text + "') with a decimal point ('" + near.point->text +
              "' on line " + std::to_string(sheet.place(*near.point).line()) + ")");
  }
  if (near.verdict() != Decimal::detect) return near.verdict();
  Evidence far;
  for (const Cells& row : sheet.rows) {
    for (const Cell& cell : row) far.weigh(cell);
  }
  return far.verdict();
}

std::string why_not_a_number(const std::string& text) {
  if (text.ends_with('%')) return "write a percentage as a fraction";
  if (text.starts_with('#')) return "it is a spreadsheet's error value; mend or empty the cell";
  if (text.starts_with('=')) return "it is a spreadsheet formula; save the values instead";
  if (std::ranges::count(text, '-') > 1 || std::ranges::count(text, '/') > 0 || text.find(':') != std::string::npos) {
    return "write a date, season or fraction as a decimal number, such as 1990.5";
  }
  return "keep units, marks and notes out of the cell, and leave a missing value empty or write NA";
}

}  // namespace

bool is_missing(const Cell& cell) {
  static const Names marks{"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "--", ".", "..", "...", "…"};
  return index_of(marks, lower_case(with_plain_signs(cell.text))).has_value();
}

bool looks_numeric(const Cell& cell) {
  const Readings readings(cell);
  return readings.point || readings.comma;
}

std::vector<double> read_numbers(const Sheet& sheet, std::span<const Cell* const> cells, Decimal decimal,
                                 const std::string& what) {
  if (decimal == Decimal::detect) decimal = convention(sheet, cells, what);
  std::vector<double> numbers;
  for (const Cell* cell : cells) {
    const Readings readings(*cell);
    const auto fail = [&](const std::string& cause) {
      sheet.place(*cell).fail(what + ": '" + cell->text + "' " + cause);
    };
    const auto value = decimal == Decimal::comma ? readings.comma : readings.point;
    if (!is_missing(*cell) && !value) {
      fail(looks_numeric(*cell) ? "does not have the decimal sign that 'decimal' names"
                                : "is not a number; " + why_not_a_number(cell->text));
    }
    // 1.234 is an ordinary decimal, except in the semicolon files of countries that write a thousand that way.
    const bool doubtful = sheet.separator == ';' || cell->text.find(',') != std::string::npos;
    if (decimal == Decimal::detect && readings.point != readings.comma && doubtful) {
      fail(
          "is ambiguous: its sign could be a decimal comma or point, or a thousands separator. Beside the file's name, "
          "add 'decimal: point' or 'decimal: comma'");
    }
    numbers.push_back(value.value_or(std::numeric_limits<double>::quiet_NaN()));
  }
  return numbers;
}

}  // namespace ceifa
