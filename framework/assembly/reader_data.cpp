// Keys that hold tables and matrices, inline or in files.
#include "assembly/reader.hpp"
#include "expr/print.hpp"
#include "input/limits.hpp"

namespace ceifa {

DataColumn Reader::column(const std::string& axis) {
  const Item* file = ask({"data", Form::text, "the data file, relative to the experiment", true});
  const Item* name = ask({"column", Form::text, "the column to read", true});
  const Item* axis_name =
      ask({axis + "_column", Form::text, "the column of " + axis + "s, if its header does not show it"});
  const Item* decimal =
      ask({"decimal", Form::choice, "the decimal sign of the file", false, {}, {"detect", "point", "comma"}});
  if (file == nullptr || name == nullptr) fail("data", "is missing");

  TableRequest request{{name->as_text(path_of("column"))}, axis, "", read_decimal(decimal, path_of("decimal"))};
  if (axis_name != nullptr) request.axis_column = axis_name->as_text(path_of(axis + "_column"));
  DataTable table = read_table(draft_.files->open(*file, path_of("data")), request);
  append(draft_.notices, table.notices);
  return {name->text, std::move(table.axis), std::move(table.columns[0]),
          [places = std::move(table.places[0])](std::size_t row, const std::string& message) {
            places.at(row).fail(message);
          }};
}

StageMatrix Reader::matrix(const std::string& key, const std::string& meaning, const Names& stages) {
  StageMatrix matrix{stages, {}};
  const Item* item = ask({key, Form::matrix, meaning});
  const Item* decimal =
      ask({"decimal", Form::choice, "the decimal sign of the matrix file", false, {}, {"detect", "point", "comma"}});
  if (item == nullptr) return matrix;

  std::optional<DataMatrix> file;
  if (item->is_scalar()) {
    file = read_matrix(draft_.files->open(*item, path_of(key)), read_decimal(decimal, path_of("decimal")));
    append(draft_.notices, file->notices);
    if (stages.empty()) matrix.stages = file->names;
  } else {
    item->expect(Item::Kind::list, path_of(key), "[[0, 2], [0.5, 0.8]], or the name of a file");
  }
  const std::size_t size = file ? file->rows.size() : item->items.size();
  if (size == 0) fail(key, "it is empty");
  if (size > limits::states) fail(key, "it is over the limit of " + std::to_string(limits::states) + " stages");
  for (std::size_t i = matrix.stages.empty() ? 0 : size; i < size; ++i)
    matrix.stages.push_back("stage" + std::to_string(i + 1));
  if (matrix.stages.size() != size)
    fail(key, "it has " + std::to_string(size) + " rows for " + std::to_string(matrix.stages.size()) + " stages");

  for (std::size_t i = 0; i < size; ++i) {
    const std::string row_key = key + "." + std::to_string(i + 1);
    if (!file) item->items[i].expect(Item::Kind::list, path_of(row_key), "[0.5, 0.8]");
    if (!file && item->items[i].items.size() != size) {
      item->items[i].place.fail(path_of(row_key) + " has " + std::to_string(item->items[i].items.size()) +
                                " entries, but a square matrix needs " + std::to_string(size) +
                                ". A decimal comma would add one");
    }
    Exprs& row = matrix.rows.emplace_back();
    for (std::size_t j = 0; j < size; ++j) {
      const std::string entry_key = row_key + "." + std::to_string(j + 1);
      Item entry = file ? Item::scalar(exact_text(file->rows[i][j]), item->place) : item->items[i].items[j];
      if (const Item* changed = node_.find(entry_key)) {
        entry = *changed;
        other_keys_.push_back(entry_key);
      }
      // Zeros get no path unless they are varied, which keeps a large sparse matrix small.
      const bool absent = entry.is_scalar() && entry.text == "0" && !index_of(draft_.varied, path_of(entry_key));
      row.push_back(absent ? Expr(0)
                           : define(entry_key, entry, "from " + matrix.stages[j] + " to " + matrix.stages[i],
                                    {.range = nonnegative}));
    }
  }
  return matrix;
}

}  // namespace ceifa
