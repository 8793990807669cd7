#include "numerics/linear.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <numeric>

namespace ceifa {
namespace {

using Dense = Eigen::MatrixXd;
using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Index signed_size(std::size_t size) { return static_cast<Eigen::Index>(size); }
Dense dense(const Matrix& a) {
  return Eigen::Map<const ByRows>(a.cells.data(), signed_size(a.rows), signed_size(a.columns));
}

Matrix plain(const Dense& a) {
  Matrix result(static_cast<std::size_t>(a.rows()), static_cast<std::size_t>(a.cols()));
  Eigen::Map<ByRows>(result.cells.data(), a.rows(), a.cols()) = a;
  return result;
}

std::optional<Matrix> solved_for(Dense a, Dense b) {
  if (a.size() == 0) return plain(b);
  // Pivoting is blind to the scale of columns, but rows must be scaled with that taken out.
  const Eigen::VectorXd columns = a.cwiseAbs().colwise().maxCoeff().cwiseInverse();
  a = a * columns.asDiagonal();
  const Eigen::VectorXd rows = a.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
  a = rows.asDiagonal() * a;
  if (!a.allFinite()) return std::nullopt;
  const Eigen::PartialPivLU<Eigen::Ref<Dense>> factors(a);
  if ((factors.matrixLU().diagonal().array() == 0).any()) return std::nullopt;
  b = factors.solve(Dense(rows.asDiagonal() * b));
  b = columns.asDiagonal() * b;
  return b.allFinite() ? std::optional(plain(b)) : std::nullopt;
}

/// Osborne's balancing: a similar matrix whose rows and columns are alike in size, whatever the units of the states.
Dense balanced(Dense a) {
  constexpr int most_rounds = 20;
  bool changed = true;
  for (int round = 0; changed && round < most_rounds; ++round) {
    changed = false;
    for (Eigen::Index i = 0; i < a.rows(); ++i) {
      const double diagonal = std::exchange(a(i, i), 0);
      const double row = a.row(i).lpNorm<1>();
      const double column = a.col(i).lpNorm<1>();
      if (row == 0 || column == 0) {
        // The diagonal entry is an eigenvalue, and the rest of its row and column bear on no other.
        a.row(i).setZero(), a.col(i).setZero();
      } else if (const int power = (std::ilogb(row) - std::ilogb(column)) / 2; power != 0) {
        a.row(i) *= std::ldexp(1.0, -power), a.col(i) *= std::ldexp(1.0, power);
        changed = true;
      }
      a(i, i) = diagonal;
    }
  }
  return a;
}

Complexes of_two_by_two(const Matrix& a) {
  const double product = a(0, 1) * a(1, 0);
  if (product == 0) return {a(0, 0), a(1, 1)};
  const double mean = a(0, 0) / 2 + a(1, 1) / 2;
  const double half_gap = a(0, 0) / 2 - a(1, 1) / 2;
  const double square = half_gap * half_gap + product;
  if (square < 0) return {{mean, std::sqrt(-square)}, {mean, -std::sqrt(-square)}};
  const double larger = mean + std::copysign(std::sqrt(square), mean);
  return {larger, larger == 0 ? 0 : (a(0, 0) * a(1, 1) - product) / larger};
}

}  // namespace

Matrix Matrix::identity(std::size_t size) { return Matrix(size, size).shifted(1); }

Numbers Matrix::column(std::size_t index) const { return block(0, index, rows, 1).cells; }

Matrix Matrix::block(std::size_t first_row, std::size_t first_column, std::size_t row_count,
                     std::size_t column_count) const {
  Matrix part(row_count, column_count);
  for (std::size_t i = 0; i < row_count; ++i) {
    for (std::size_t j = 0; j < column_count; ++j) part(i, j) = (*this)(first_row + i, first_column + j);
  }
  return part;
}

Matrix Matrix::among(const std::vector<std::size_t>& indices) const {
  Matrix part(indices.size(), indices.size());
  for (std::size_t i = 0; i < indices.size(); ++i) {
    for (std::size_t j = 0; j < indices.size(); ++j) part(i, j) = (*this)(indices[i], indices[j]);
  }
  return part;
}

Matrix Matrix::transposed() const { return plain(dense(*this).transpose()); }

Matrix Matrix::shifted(double amount) const {
  Matrix result = *this;
  for (std::size_t i = 0; i < std::min(rows, columns); ++i) result(i, i) += amount;
  return result;
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  Matrix product(a.rows, b.columns);
  for (std::size_t i = 0; i < a.rows; ++i) {
    for (std::size_t k = 0; k < a.columns; ++k) {
      for (std::size_t j = 0; j < b.columns && a(i, k) != 0; ++j) product(i, j) += a(i, k) * b(k, j);
    }
  }
  return product;
}

Numbers operator*(const Matrix& a, View x) {
  Numbers product(a.rows);
  for (std::size_t i = 0; i < a.rows; ++i) product[i] = dot(x, a.row(i));
  return product;
}

double dot(View a, View b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

Numbers moved(View a, double factor, View b) {
  Numbers result(a.begin(), a.end());
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) result[i] += factor * b[i];
  return result;
}

bool all_finite(View values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

double largest_magnitude(View values) {
  double most = 0;
  for (const double value : values) most = std::abs(value) > most ? std::abs(value) : most;
  return most;
}

double scaled_distance(View a, View b, View scales) {
  double most = 0;
  for (std::size_t i = 0; i < scales.size(); ++i) {
    const double distance = a[i] == b[i] ? 0 : std::abs(a[i] - b[i]) / scales[i];
    most = std::isnan(distance) ? infinity : std::max(most, distance);
  }
  return most;
}

std::optional<Numbers> solved(const Matrix& a, View b) {
  auto x = solved_for(dense(a), Eigen::Map<const Eigen::VectorXd>(b.data(), signed_size(b.size())));
  return x ? std::optional(std::move(x->cells)) : std::nullopt;
}

std::optional<Matrix> inverse(const Matrix& a) {
  return solved_for(dense(a), Dense::Identity(signed_size(a.rows), signed_size(a.rows)));
}

double determinant(const Matrix& a) {
  Dense copy = dense(a);
  return Eigen::PartialPivLU<Eigen::Ref<Dense>>(copy).determinant();
}

Complexes solved_shifted(const Matrix& a, Complex shift, const Complexes& b) {
  const std::size_t n = a.rows;
  const std::size_t size =
      shift.imag() == 0 && std::ranges::all_of(b, [](Complex z) { return z.imag() == 0; }) ? n : 2 * n;
  Matrix real(size, size);
  Numbers right(size);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < n; ++j) real(i, i / n * n + j) = a(i % n, j);
    real(i, i) -= shift.real();
    if (size > n) real(i, (i + n) % size) = i < n ? shift.imag() : -shift.imag();
    right[i] = i < n ? b[i].real() : b[i - n].imag();
  }
  const Numbers x = solved(real, right).value_or(Numbers(size, not_a_number));
  Complexes result;
  for (std::size_t i = 0; i < n; ++i) result.emplace_back(x[i], size > n ? x[n + i] : 0);
  return result;
}

Complexes eigenvalues(const Matrix& a) {
  if (!all_finite(a.cells)) return Complexes(a.rows, not_a_number);
  if (a.rows < 2) return {a.cells.begin(), a.cells.end()};
  if (a.rows == 2) return of_two_by_two(a);
  const Eigen::EigenSolver<Dense> solver(balanced(dense(a)), false);
  if (solver.info() != Eigen::Success) return Complexes(a.rows, not_a_number);
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

// Inverse iteration, a little off the eigenvalue so that the matrix is not exactly singular.
Complexes eigenvector(const Matrix& a, Complex eigenvalue) {
  double size = std::abs(eigenvalue);
  for (std::size_t i = 0; i < a.rows; ++i) size = std::max(size, std::abs(a(i, i)));
  Complexes vector;
  for (std::size_t i = 0; i < a.rows; ++i) vector.emplace_back(1 + std::sin(static_cast<double>(i)) / 2);
  for (int round = 0; round < 3; ++round) {
    vector = solved_shifted(a, eigenvalue + 1e-13 * (size > 0 ? size : 1), vector);
    const Complex largest = std::ranges::max(vector, {}, [](Complex z) { return std::abs(z); });
    for (Complex& entry : vector) entry /= largest;
  }
  return vector;
}

Numbers real_parts(const Complexes& values) {
  Numbers parts;
  for (const Complex value : values) parts.push_back(value.real());
  return parts;
}

std::pair<Numbers, Matrix> symmetric_eigensystem(const Matrix& a) {
  const Eigen::SelfAdjointEigenSolver<Dense> solver(dense(a));
  return {{solver.eigenvalues().begin(), solver.eigenvalues().end()}, plain(solver.eigenvectors().transpose())};
}

}  // namespace ceifa
