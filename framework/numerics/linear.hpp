#pragma once

#include "numerics/vectors.hpp"

// Dense linear algebra. Eigen does the work. It is slow to compile, so no header includes it.

namespace ceifa {

struct Matrix {
  Matrix() = default;
  Matrix(std::size_t row_count, std::size_t column_count, double fill = 0)
      : rows(row_count), columns(column_count), cells(row_count * column_count, fill) {}
  static Matrix identity(std::size_t size);

  double& operator()(std::size_t row, std::size_t column) { return cells[row * columns + column]; }
  double operator()(std::size_t row, std::size_t column) const { return cells[row * columns + column]; }
  View row(std::size_t index) const { return View(cells).subspan(index * columns, columns); }
  Numbers column(std::size_t index) const;
  Matrix block(std::size_t first_row, std::size_t first_column, std::size_t row_count, std::size_t column_count) const;
  /// The square block at the top left.
  Matrix leading(std::size_t size) const { return block(0, 0, size, size); }
  /// The square matrix of these rows and columns.
  Matrix among(const Indices& indices) const;
  Matrix transposed() const;
  /// With `amount` added to the diagonal.
  Matrix shifted(double amount) const;
  void append_row(View values);

  std::size_t rows = 0, columns = 0;
  Numbers cells;  ///< Row by row.
};

/// The values of some functions at a point, and their Jacobian, with a row for each.
struct Linearised {
  Numbers values;
  Matrix jacobian;
};

Matrix operator+(Matrix a, const Matrix& b);
Matrix operator-(Matrix a, const Matrix& b);
Matrix operator*(const Matrix& a, const Matrix& b);
Numbers operator*(const Matrix& a, View x);

/// By LU with partial pivoting, after rows and columns are scaled so that units do not matter. These give nothing for a
/// singular matrix.
std::optional<Numbers> solve_linear(const Matrix& a, View b);
std::optional<Matrix> inverse(const Matrix& a);
/// x with (a - shift I) x = b; NaN if that is singular.
Complexes solve_shifted(const Matrix& a, Complex shift, const Complexes& b);
/// X with A X = B, for complex matrices that are given row by row. A has `size` rows. NaN if it is singular.
Complexes solve_complex(const Complexes& a, std::size_t size, const Complexes& b);
double determinant(const Matrix& a);
/// The lower triangle L with L L^T = a; nothing unless that is positive definite.
std::optional<Matrix> cholesky_factor(const Matrix& a);

/// By the QR algorithm, after balancing. In no order; NaN if the matrix is not finite.
Complexes eigenvalues(const Matrix& a);

struct SymmetricEigensystem {
  Numbers values;  ///< Least first.
  Matrix vectors;  ///< As rows.
};
SymmetricEigensystem symmetric_eigensystem(const Matrix& a);

/// The BFGS update, after which the curvature times the step is the change of the slope. A step along which either does
/// not rise teaches nothing.
void learn_from_step(View step, View change_of_slope, Matrix& curvature);

}  // namespace ceifa
