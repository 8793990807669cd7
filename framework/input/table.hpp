#pragma once

#include "input/cells.hpp"

namespace ceifa {

struct TableRequest {
  Names columns;
  std::string axis = "time";  ///< "time" or "age": what the rows are ordered by.
  std::string axis_column;    ///< Empty to find it by its name.
  Decimal decimal = Decimal::detect;
};

/// Columns of a data file, their rows sorted by time or age.
struct DataTable {
  std::vector<double> axis;
  std::vector<std::vector<double>> columns;  ///< As requested; NaN where missing.
  std::vector<std::vector<Place>> places;    ///< Of each of those cells.
  Names notices;                             ///< One for every line that is not read as data.
};

DataTable read_table(const std::shared_ptr<const Source>& source, const TableRequest& request);

/// A square matrix whose first column names its rows.
struct DataMatrix {
  Names names;
  std::vector<std::vector<double>> rows;
  Names notices;
};

DataMatrix read_matrix(const std::shared_ptr<const Source>& source, Decimal decimal);

}  // namespace ceifa
