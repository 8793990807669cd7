#include "numerics/sparse.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/sparse_factors.hpp"

namespace ceifa {
namespace {

template <class Scalar>
std::vector<Scalar> sparse_product(const SparseMatrix& a, std::span<const Scalar> x) {
  std::vector<Scalar> product(a.rows);
  // Entries mostly come row by row, and the sum of a row then stays in a register.
  for (auto entry = a.entries.begin(); entry != a.entries.end();) {
    const std::size_t row = entry->row;
    Scalar sum = product[row];
    for (; entry != a.entries.end() && entry->row == row; ++entry) sum += entry->value * x[entry->column];
    product[row] = sum;
  }
  return product;
}

}  // namespace

SparseMatrix::SparseMatrix(const Matrix& dense) : rows(dense.rows), columns(dense.columns) {
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      if (dense(i, j) != 0) entries.push_back({i, j, dense(i, j)});
    }
  }
}

Matrix SparseMatrix::dense() const {
  Matrix matrix(rows, columns);
  for (const Entry& entry : entries) matrix(entry.row, entry.column) = entry.value;
  return matrix;
}

Numbers SparseMatrix::row(std::size_t index) const {
  Numbers cells(columns);
  for (const Entry& entry : entries) {
    if (entry.row == index) cells[entry.column] = entry.value;
  }
  return cells;
}

Numbers SparseMatrix::values() const {
  Numbers all(entries.size());
  std::ranges::transform(entries, all.begin(), &Entry::value);
  return all;
}

SparseMatrix SparseMatrix::leading(std::size_t row_count, std::size_t column_count) && {
  rows = row_count;
  columns = column_count;
  std::erase_if(entries, [&](const Entry& entry) { return entry.row >= rows || entry.column >= columns; });
  return std::move(*this);
}

SparseMatrix SparseMatrix::among(const Indices& indices) const {
  std::vector<std::optional<std::size_t>> places(std::max(rows, columns));
  for (std::size_t k = 0; k < indices.size(); ++k) places[indices[k]] = k;
  SparseMatrix part(indices.size(), indices.size());
  for (const Entry& entry : entries) {
    const auto& i = places[entry.row];
    const auto& j = places[entry.column];
    if (i && j) part.entries.push_back({*i, *j, entry.value});
  }
  return part;
}

SparseMatrix SparseMatrix::transposed() const {
  SparseMatrix result(columns, rows);
  for (const Entry& entry : entries) result.entries.push_back({entry.column, entry.row, entry.value});
  return result;
}

SparseMatrix SparseMatrix::scaled(double factor) const {
  SparseMatrix result = *this;
  for (Entry& entry : result.entries) entry.value *= factor;
  return result;
}

SparseMatrix SparseMatrix::shifted(double amount) const {
  SparseMatrix result = *this;
  std::vector<bool> has_diagonal(std::min(rows, columns));
  for (Entry& entry : result.entries) {
    if (entry.row != entry.column) continue;
    entry.value += amount;
    has_diagonal[entry.row] = true;
  }
  for (std::size_t i = 0; i < has_diagonal.size(); ++i) {
    if (!has_diagonal[i]) result.entries.push_back({i, i, amount});
  }
  return result;
}

void SparseMatrix::append_row(View values) {
  for (std::size_t j = 0; j < values.size(); ++j) {
    if (values[j] != 0) entries.push_back({rows, j, values[j]});
  }
  ++rows;
}

SparseMatrix operator+(const SparseMatrix& a, const SparseMatrix& b) {
  const auto place = [](const SparseMatrix::Entry& entry) { return std::pair(entry.row, entry.column); };
  std::vector<SparseMatrix::Entry> both = joined(a.entries, b.entries);
  std::ranges::stable_sort(both, {}, place);
  SparseMatrix sum(a.rows, a.columns);
  for (const SparseMatrix::Entry& entry : both) {
    if (!sum.entries.empty() && place(sum.entries.back()) == place(entry)) {
      sum.entries.back().value += entry.value;
    } else {
      sum.entries.push_back(entry);
    }
  }
  return sum;
}

Numbers operator*(const SparseMatrix& a, View x) { return sparse_product(a, x); }
Complexes operator*(const SparseMatrix& a, const Complexes& x) { return sparse_product(a, std::span(x)); }

bool is_worth_sparse_factors(const SparseMatrix& a) {
  constexpr std::size_t least_rows = 30;
  constexpr std::size_t cells_for_an_entry = 5;
  return a.rows > least_rows && a.entries.size() * cells_for_an_entry < a.rows * a.columns;
}

std::optional<Numbers> solve_linear(const SparseMatrix& a, View b) {
  if (!is_worth_sparse_factors(a)) return solve_linear(a.dense(), b);
  SparseFactors<double> factors(a);
  return factors.factor(0) ? factors.solve(copy_of(b)) : std::nullopt;
}

Complexes solve_shifted(const SparseMatrix& a, Complex shift, const Complexes& b) {
  if (!is_worth_sparse_factors(a)) return solve_shifted(a.dense(), shift, b);
  SparseFactors<Complex> factors(a);
  const std::optional<Complexes> x = factors.factor(shift) ? factors.solve(b) : std::nullopt;
  return x.value_or(Complexes(a.rows, {not_a_number, not_a_number}));
}

Numbers generic_vector(std::size_t size) {
  Numbers vector;
  for (std::size_t i = 0; i < size; ++i) vector.push_back(1 + std::sin(static_cast<double>(i)) / 2);
  return vector;
}

Complexes eigenvector(const SparseMatrix& a, Complex eigenvalue) {
  constexpr double offset = 1e-13;  // From the eigenvalue, so that the matrix is not exactly singular.
  constexpr int rounds = 3;         // Each gains thirteen digits, unless another eigenvalue is near.
  double size = std::abs(eigenvalue);
  for (const auto& [row, column, value] : a.entries) size = std::max(size, row == column ? std::abs(value) : 0);
  const Numbers start = generic_vector(a.rows);
  Complexes vector(start.begin(), start.end());
  for (int round = 0; round < rounds; ++round) {
    vector = solve_shifted(a, eigenvalue + offset * (size > 0 ? size : 1), vector);
    const Complex largest = std::ranges::max(vector, {}, [](Complex z) { return std::abs(z); });
    for (Complex& entry : vector) entry /= largest;
  }
  return vector;
}

// A vector that is not special has a fair part along the one that the inverse stretches most.
double condition_number(const SparseMatrix& a) {
  const double largest = largest_magnitude(a.values());
  if (!is_worth_sparse_factors(a)) {
    const auto inverted = inverse(a.dense());
    return inverted ? largest * largest_magnitude(inverted->cells) : infinity;
  }
  const auto image = solve_linear(a, generic_vector(a.rows));
  return image ? largest * largest_magnitude(*image) / static_cast<double>(a.rows) : infinity;
}

LogDeterminant log_determinant(const SparseMatrix& a) {
  SparseFactors<double> factors(a);
  return factors.factor(0) ? factors.log_determinant() : LogDeterminant();
}

}  // namespace ceifa
