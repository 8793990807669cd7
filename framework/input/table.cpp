// Finding the header, the data and the notes of a sheet. Whatever is passed over is reported, and a row that might be
// data but cannot be read as such is an error.
#include "input/table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "expr/print.hpp"

namespace ceifa {
namespace {

bool has_number(const Cells& row) { return std::ranges::any_of(row, looks_numeric); }
bool is_filled(const Cell& cell) { return !cell.text.empty(); }

/// A heading in lower case, without a unit in brackets, and with R's dots and other gaps as underscores.
std::string simplified(std::string_view heading) {
  std::string name = lower_case(trimmed(heading.substr(0, heading.find_first_of("(["))));
  std::ranges::replace_if(
      name, [](char c) { return c == ' ' || c == '.' || c == '-' || c == '\n'; }, '_');
  return name;
}

/// The columns with this heading: the exact ones if there are any, else in any case, else simplified.
std::vector<std::size_t> columns_named(const Cells& header, const std::string& name) {
  using Spelling = std::string (*)(std::string_view);
  std::vector<std::size_t> found;
  for (const Spelling spell : {+[](std::string_view text) { return std::string(text); }, &lower_case, &simplified}) {
    if (spell == &simplified && name.find_first_of("([") != std::string::npos) break;
    for (std::size_t i = 0; i < header.size(); ++i) {
      if (spell(header[i].text) == spell(name)) found.push_back(i);
    }
    if (!found.empty()) break;
  }
  return found;
}

std::string notice(const Sheet& sheet, const Cells& row, const std::string& why) {
  return sheet.source->name + ":" + std::to_string(sheet.place(row[0]).line()) + ": not read as data (" + why + ")";
}

class Reader {
 public:
  Reader(const Sheet& sheet, const TableRequest& request) : sheet_(sheet), request_(request) {}

  DataTable read() {
    const std::size_t header_row = find_header();
    for (std::size_t i = 0; i < header_row; ++i) pass_over(sheet_.rows[i], "above the header");
    header_ = sheet_.rows[header_row];
    const std::span body = std::span(sheet_.rows).subspan(header_row + 1);
    if (has_row_names(body)) header_.insert(header_.begin(), Cell{"", header_[0].offset, false});
    std::vector<std::size_t> wanted;
    for (const std::string& name : request_.columns) wanted.push_back(column(name));
    axis_ = axis_column();
    if (std::ranges::find(wanted, axis_) != wanted.end()) {
      sheet_.place(header_[axis_])
          .fail("no column is named like " + request_.axis + ", and the first holds the data; name it with '" +
                request_.axis + "_column'");
    }
    collect(body);
    sort_by_axis();
    for (const std::size_t index : wanted) {
      table_.columns.push_back(numbers(index));
      auto& places = table_.places.emplace_back();
      for (const Cells& row : data_) places.push_back(sheet_.place(row[index]));
    }
    return std::move(table_);
  }

 private:
  void pass_over(const Cells& row, const std::string& why) {
    constexpr std::size_t most_notices = 20;
    if (table_.notices.size() < most_notices) table_.notices.push_back(notice(sheet_, row, why));
    if (table_.notices.size() == most_notices)
      table_.notices.push_back(sheet_.source->name + ": more lines may not be read as data");
  }

  /// The last row that names a wanted column before numbers follow. Failing that, the row above the most numbers.
  std::size_t find_header() const {
    std::optional<std::size_t> named;
    std::optional<std::size_t> fallback;
    std::size_t longest = 0;
    for (std::size_t i = 0, run = 0; i < sheet_.rows.size(); ++i) {
      const Cells& row = sheet_.rows[i];
      const auto is_here = [&](const std::string& name) { return !columns_named(row, name).empty(); };
      const bool is_header =
          std::ranges::count_if(row, is_filled) > 1 && std::ranges::any_of(request_.columns, is_here);
      if (is_header) named = i;
      run = !is_header && has_number(row) ? run + 1 : 0;
      if (named && run > 0 && std::ranges::count_if(row, looks_numeric) * 2 >= std::ranges::count_if(row, is_filled))
        break;
      if (run > longest && run <= i) {
        longest = run;
        fallback = i - run;
      }
    }
    if (!named && !fallback) {
      Place{sheet_.source, 0}.fail(
          "no header with numbers under it is found; the table needs a header row, a column for the " + request_.axis +
          " and one named " + join(request_.columns) + ", with one row for each " + request_.axis);
    }
    return named.value_or(fallback.value_or(0));
  }

  /// R's write.table gives no heading to its row names. Unquoted decimal commas also make rows longer than the header.
  bool has_row_names(std::span<const Cells> body) const {
    const auto first = std::ranges::find_if(body, has_number);
    if (first == body.end() || first->size() != header_.size() + 1 || !is_filled(first->back())) return false;
    const Cell& name = first->front();
    return (name.quoted && !(*first)[1].quoted) || !looks_numeric(name) ||
           (sheet_.separator != ',' && name.text == "1");
  }

  std::size_t column(const std::string& name) const {
    const auto found = columns_named(header_, name);
    if (found.size() > 1) sheet_.place(header_[found[1]]).fail("duplicate column: two headings read as '" + name + "'");
    if (found.size() == 1) return found[0];
    Names headings;
    for (const Cell& cell : header_) {
      if (is_filled(cell)) headings.push_back(cell.text);
    }
    sheet_.place(header_[0]).fail("there is no column '" + name + "'. " + suggestion(name, headings));
  }

  std::size_t axis_column() const {
    if (!request_.axis_column.empty()) return column(request_.axis_column);
    static const Names times{"year", "years", "yr",    "time",  "t",    "ano",
                             "año",  "anno",  "année", "annee", "jahr", "tempo"};
    static const Names ages{"age", "ages", "idade", "edad", "âge", "alter"};
    const Names& words = request_.axis == "age" ? ages : times;
    for (const bool whole : {true, false}) {
      std::vector<std::size_t> found;
      for (std::size_t i = 0; i < header_.size(); ++i) {
        const Names parts = whole ? Names{simplified(header_[i].text)} : split(simplified(header_[i].text), '_');
        const auto is_word = [&](const std::string& part) { return index_of(words, part) && (whole || part != "t"); };
        const auto is_wanted = [&](const std::string& name) { return column(name) == i; };
        if (std::ranges::any_of(parts, is_word) && std::ranges::none_of(request_.columns, is_wanted))
          found.push_back(i);
      }
      if (found.size() == 1) return found[0];
      if (found.size() > 1) {
        sheet_.place(header_[found[1]])
            .fail("both '" + header_[found[0]].text + "' and '" + header_[found[1]].text + "' could be the " +
                  request_.axis + ", which is ambiguous; choose with '" + request_.axis + "_column'");
      }
    }
    const auto is_row_name = [](const Cell& cell) {
      return index_of({"", "X", "Unnamed: 0", "#"}, cell.text).has_value();
    };
    return header_.size() > 2 && is_row_name(header_[0]) ? 1 : 0;
  }

  bool is_data(const Cells& row) const { return axis_ < row.size() && looks_numeric(row[axis_]); }

  void collect(std::span<const Cells> body) {
    const auto last =
        std::ranges::find_if(body.rbegin(), body.rend(), [&](const Cells& row) { return is_data(row); }).base();
    for (auto row = body.begin(); row != body.end(); ++row) {
      if (is_data(*row)) {
        data_.push_back(padded(*row));
      } else {
        check_is_note(*row, row < last && !data_.empty());
        pass_over(*row, "it has no " + request_.axis);
      }
    }
    if (data_.empty())
      sheet_.place(header_[0])
          .fail("the table is empty: no row under this header has a number for its " + request_.axis);
  }

  void check_is_note(const Cells& row, bool among_data) const {
    const Cell cell = axis_ < row.size() ? row[axis_] : Cell{"", row[0].offset, false};
    static const Names summaries{"total", "totals", "sum", "mean", "average", "subtotal"};
    if (std::ranges::any_of(row, [](const Cell& any) {
          return index_of(summaries, simplified(replaced(any.text, ":", ""))).has_value();
        }))
      return;
    const bool starts_with_digit = !cell.text.empty() && cell.text[0] >= '0' && cell.text[0] <= '9';
    const bool fills_the_row = has_number(row) && row.size() == header_.size() &&
                               cell.text.find_first_of(": ") == std::string::npos && sheet_.separator != ' ';
    if (!starts_with_digit && !fills_the_row && !(has_number(row) && among_data)) return;
    if (is_missing(cell)) sheet_.place(cell).fail("this row has values but its " + request_.axis + " is empty");
    const Cell* only = &cell;
    read_numbers(sheet_, {&only, 1}, Decimal::detect, "the " + request_.axis);
  }

  Cells padded(Cells row) const {
    while (row.size() > header_.size() && !is_filled(row.back())) row.pop_back();
    const std::size_t headings = static_cast<std::size_t>(
        std::ranges::find_if(header_.rbegin(), header_.rend(), is_filled).base() - header_.begin());
    const bool spills = row.size() > header_.size() ||
                        (sheet_.separator == ',' && row.size() > headings && looks_numeric(row[headings]));
    if (spills || (row.size() < headings && sheet_.separator == ' ')) {
      sheet_.place(row[0]).fail(
          "this row has " + std::to_string(row.size()) + " cells but the header has " + std::to_string(headings) +
          (spills ? "; a decimal comma or thousands separator may be splitting a number, or a heading is missing"
                  : "; between spaces, write NA for a missing value and put a heading of several words in quotes"));
    }
    row.resize(header_.size(), Cell{"", row.back().offset, false});
    return row;
  }

  std::vector<double> numbers(std::size_t index) const {
    std::vector<const Cell*> cells;
    for (const Cells& row : data_) cells.push_back(&row[index]);
    return read_numbers(sheet_, cells, request_.decimal, "column '" + header_[index].text + "'");
  }

  void sort_by_axis() {
    const std::vector<double> axis = numbers(axis_);
    std::vector<std::size_t> order(axis.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return axis[i]; });
    std::vector<Cells> sorted;
    for (const std::size_t i : order) {
      if (!sorted.empty() && axis[i] == table_.axis.back()) {
        sheet_.place(data_[i][axis_])
            .fail("duplicate " + request_.axis + ": " + exact_text(axis[i]) + " is repeated from line " +
                  std::to_string(sheet_.place(sorted.back()[0]).line()));
      }
      table_.axis.push_back(axis[i]);
      sorted.push_back(std::move(data_[i]));
    }
    data_ = std::move(sorted);
  }

  const Sheet& sheet_;
  const TableRequest& request_;
  Cells header_;
  std::size_t axis_ = 0;
  std::vector<Cells> data_;
  DataTable table_;
};

/// For each row name, the column that has it as its heading.
std::vector<std::size_t> matrix_columns(const Sheet& sheet, const Cells* header, const Names& names) {
  std::vector<std::size_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  if (header == nullptr) return order;
  Cells headings = *header;
  while (!is_filled(headings.back())) headings.pop_back();
  if (headings.size() == names.size() + 1) headings.erase(headings.begin());
  if (headings.size() != names.size()) return order;
  const auto is_heading = [&](const std::string& name) { return columns_named(headings, name).size() == 1; };
  // Headings such as V1, V2 say nothing; headings that are stage names must be exactly those.
  if (std::ranges::none_of(names, is_heading)) return order;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!is_heading(names[i]))
      sheet.place(headings[0]).fail("the row '" + names[i] + "' has no column of the same name");
    order[i] = columns_named(headings, names[i])[0];
  }
  return order;
}

}  // namespace

DataTable read_table(const std::shared_ptr<const Source>& source, const TableRequest& request) {
  const Sheet sheet = read_sheet(source);
  return Reader(sheet, request).read();
}

DataMatrix read_matrix(const std::shared_ptr<const Source>& source, Decimal decimal) {
  Sheet sheet = read_sheet(source);
  for (Cells& row : sheet.rows) {
    while (!is_filled(row.back())) row.pop_back();
  }
  const auto is_data = [](const Cells& row) {
    return row.size() > 1 &&
           static_cast<std::size_t>(std::count_if(row.begin() + 1, row.end(), looks_numeric)) * 2 >= row.size();
  };
  auto first = std::ranges::find_if(sheet.rows, is_data);
  if (first == sheet.rows.end()) Place{source, 0}.fail("no row of a stage name followed by numbers is found");
  const auto last = std::ranges::find_if(sheet.rows.rbegin(), sheet.rows.rend(), is_data).base();
  // Stages may be named by numbers, and the header then looks like one row too many.
  if (last - first == std::ssize(*(last - 1)) && last - first > 1 && first == sheet.rows.begin() &&
      !looks_numeric((*first)[0]) && looks_numeric((*(first + 1))[0]))
    ++first;
  const auto size = static_cast<std::size_t>(last - first);
  const Cells* header = first == sheet.rows.begin() ? nullptr : &*(first - 1);

  DataMatrix matrix;
  std::vector<const Cell*> cells;
  for (const Cells& row : std::span(first, last)) {
    if (row.size() != size + 1) {
      sheet.place(row[0]).fail("the matrix must be square: it has " + std::to_string(size) +
                               " rows, so each needs a stage name and " + std::to_string(size) +
                               " numbers, but this has " + std::to_string(row.size()) + " cells in all");
    }
    if (index_of(matrix.names, row[0].text) || !is_filled(row[0]))
      sheet.place(row[0]).fail("empty or duplicate stage name '" + row[0].text + "'");
    matrix.names.push_back(row[0].text);
    for (const Cell& cell : std::span(row).subspan(1)) {
      if (is_missing(cell))
        sheet.place(cell).fail("this entry of the matrix is empty or missing; write 0 where there is no transition");
      cells.push_back(&cell);
    }
  }
  const std::vector<double> values = read_numbers(sheet, cells, decimal, "the matrix");
  const auto order = matrix_columns(sheet, header, matrix.names);
  for (std::size_t i = 0; i < size; ++i) {
    auto& row = matrix.rows.emplace_back();
    for (const std::size_t j : order) row.push_back(values[i * size + j]);
  }
  for (auto row = sheet.rows.begin(); row != sheet.rows.end(); ++row) {
    if ((row < first || row >= last) && &*row != header)
      matrix.notices.push_back(notice(sheet, *row, "outside the matrix"));
  }
  return matrix;
}

}  // namespace ceifa
