#pragma once

#include <span>

#include "input/source.hpp"
#include "input/text.hpp"

namespace ceifa {

struct Cell {
  std::string text;  ///< Without its quotes and outer spaces.
  std::size_t offset = 0;
  bool quoted = false;
};

using Cells = std::vector<Cell>;

/// A delimited file cut into cells. Blank rows and `#` comments are left out.
struct Sheet {
  std::shared_ptr<const Source> source;
  char separator = ',';
  std::vector<Cells> rows;

  Place place(const Cell& cell) const { return {source, cell.offset}; }
};

/// Finds the separator (tab, semicolon, bar, comma or spaces) and cuts the file by it.
Sheet read_sheet(const std::shared_ptr<const Source>& source);

/// Empty, NA, a dash and the like.
bool is_missing(const Cell& cell);
/// A number under some convention for decimals and thousands.
bool looks_numeric(const Cell& cell);

enum class Decimal { detect, point, comma };

/// Reads cells that belong together, such as a column, as numbers; NaN where missing. The decimal sign is the one that
/// they show, or failing that the rest of the sheet. Throws InputError where that leaves a cell ambiguous.
std::vector<double> read_numbers(const Sheet& sheet, std::span<const Cell* const> cells, Decimal decimal,
                                 const std::string& what);

}  // namespace ceifa
