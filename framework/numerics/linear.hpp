#pragma once

#include <complex>

#include "expr/graph.hpp"

// Dense linear algebra. Eigen does the work, and is included by linear.cpp alone.
namespace ceifa {

using Complex = std::complex<double>;
using Complexes = std::vector<Complex>;

struct Matrix {
  Matrix() = default;
  Matrix(std::size_t row_count, std::size_t column_count)
      : rows(row_count), columns(column_count), cells(row_count * column_count) {}
  static Matrix identity(std::size_t size);

  double& operator()(std::size_t row, std::size_t column) { return cells[row * columns + column]; }
  double operator()(std::size_t row, std::size_t column) const { return cells[row * columns + column]; }
  View row(std::size_t index) const { return View(cells).subspan(index * columns, columns); }
  Numbers column(std::size_t index) const;
  Matrix block(std::size_t first_row, std::size_t first_column, std::size_t row_count, std::size_t column_count) const;
  /// The square matrix of these rows and columns.
  Matrix among(const std::vector<std::size_t>& indices) const;
  Matrix transposed() const;
  /// With `amount` added to the diagonal.
  Matrix shifted(double amount) const;

  std::size_t rows = 0, columns = 0;
  Numbers cells;  ///< Row by row.
};

Matrix operator*(const Matrix& a, const Matrix& b);
Numbers operator*(const Matrix& a, View x);
double dot(View a, View b);
/// a + factor * b.
Numbers moved(View a, double factor, View b);
bool all_finite(View values);
double largest_magnitude(View values);
/// The largest |a - b| / scale.
double scaled_distance(View a, View b, View scales);

/// These give nothing for a singular matrix. Rows and columns are scaled first, so units do not matter.
std::optional<Numbers> solved(const Matrix& a, View b);
std::optional<Matrix> inverse(const Matrix& a);
double determinant(const Matrix& a);
/// x with (a - shift I) x = b.
Complexes solved_shifted(const Matrix& a, Complex shift, const Complexes& b);

/// In no order; NaN if the matrix is not finite.
Complexes eigenvalues(const Matrix& a);
/// Scaled so that its largest entry is 1.
Complexes eigenvector(const Matrix& a, Complex eigenvalue);
Numbers real_parts(const Complexes& values);

/// The eigenvalues of a symmetric matrix, least first, and their vectors as rows.
std::pair<Numbers, Matrix> symmetric_eigensystem(const Matrix& a);

}  // namespace ceifa
