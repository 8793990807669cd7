// The standard projection formulas for the coefficients of normal forms, with one form for flows and maps.
#include "analysis/bifurcation/normal_form.hpp"

namespace ceifa {
namespace {

Complexes times(const Matrix& real, const Matrix& imaginary, const Complexes& vector) {
  Complexes product(real.rows);
  for (std::size_t i = 0; i < real.rows; ++i) {
    for (std::size_t j = 0; j < real.columns; ++j) product[i] += Complex(real(i, j), imaginary(i, j)) * vector[j];
  }
  return product;
}

Complexes conjugated(Complexes vector) {
  for (Complex& entry : vector) entry = std::conj(entry);
  return vector;
}

Complex product(const Complexes& a, const Complexes& b) {
  Complex sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace

NormalForm::NormalForm(const Family& family, View values, View point, View scales, Complex eigenvalue) {
  const Matrix motion = family.motion(values, point);
  const std::size_t n = motion.rows;
  const bool is_map = family.piece->is_map;
  direction = eigenvector(motion, eigenvalue);
  double size = 0;
  for (std::size_t i = 0; i < n; ++i) size = std::max(size, std::abs(direction[i]) / scales[i]);
  std::array<Numbers, 2> parts;
  for (Complex& entry : direction) entry /= size, parts[0].push_back(entry.real()), parts[1].push_back(entry.imag());
  if (family.piece->slides() > 0) {
    quadratic = not_a_number;
    return;
  }
  const Complexes left = eigenvector(motion.transposed(), eigenvalue);
  const auto share = [&](const Complexes& vector) { return product(left, vector) / product(left, direction); };

  const double step = 1e-3 / static_cast<double>(family.period * family.period);
  const auto motion_at = [&](View along, double distance) {
    return family.motion(values, moved(point, distance, along)).cells;
  };
  std::array<Matrix, 2> slopes{Matrix(n, n), Matrix(n, n)};
  Matrix bend(n, n);
  for (std::size_t k = 0; k < 2; ++k) {
    slopes[k].cells =
        moved(slopes[k].cells, 10 / step, moved(motion_at(parts[k], step / 20), -1, motion_at(parts[k], -step / 20)));
    bend.cells = moved(bend.cells, 1 / (step * step),
                       moved(moved(motion_at(parts[k], step), 1, motion_at(parts[k], -step)), -2, motion.cells));
  }
  const auto with_direction = [&](const Complexes& vector) { return times(slopes[0], slopes[1], vector); };
  const auto with_conjugate = [&](const Complexes& vector) { return conjugated(with_direction(conjugated(vector))); };

  const double rest = is_map ? 1 : 0;
  const bool at_rest = eigenvalue.imag() == 0 && !(is_map && eigenvalue.real() < 0);
  Complexes steady = with_direction(conjugated(direction));
  Complexes doubled = with_direction(direction);
  Complex shift = rest;
  if (at_rest) {
    quadratic = share(doubled).real();
    for (std::size_t i = 0; i < n; ++i) steady[i] = doubled[i] -= quadratic * direction[i];
    shift += 1e-7 * largest_magnitude(motion.cells) + 1e-30;
  }
  const auto response = [&](Complex where, const Complexes& push) {
    return n == 1 && at_rest ? Complexes(1) : solved_shifted(motion, where, push);
  };
  const Complex turn = is_map ? 1.0 / eigenvalue : 1;
  const std::array terms{turn * share(times(bend, Matrix(n, n), direction)),
                         -2.0 * turn * share(with_direction(response(shift, steady))),
                         -turn * share(with_conjugate(response(at_rest  ? shift
                                                               : is_map ? eigenvalue * eigenvalue
                                                                        : 2.0 * eigenvalue,
                                                               doubled)))};
  cubic = (terms[0] + terms[1] + terms[2]).real();
  if (!(std::abs(cubic) >
        1e-6 * (std::abs(terms[0]) + std::abs(terms[1]) + std::abs(terms[2])) + 1e-8 * std::abs(eigenvalue)))
    cubic = 0;
}

}  // namespace ceifa
