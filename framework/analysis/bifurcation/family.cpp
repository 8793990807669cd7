#include "analysis/bifurcation/family.hpp"

namespace ceifa {

Family Family::around(const Piece& piece, View values, View point, std::size_t varied, std::size_t period) {
  Family family{&piece, {}, period};
  Numbers nearby(point.begin(), point.end());
  for (std::size_t i = 0; i < piece.states; ++i)
    family.held.push_back(point[i] == 0), nearby[i] *= 1 + 0.01 * std::sin(static_cast<double>(i + 1));
  Numbers changed(values.begin(), values.end());
  for (std::size_t k = changed.size() - varied; k < changed.size(); ++k)
    changed[k] += 0.0137 * std::abs(changed[k]) + 1e-9;
  for (bool again = true; again;) {
    again = false;
    const Numbers rates = piece.residual.values(changed, nearby);
    for (std::size_t i = 0; i < piece.states; ++i) {
      if (family.held[i] && rates[i] != 0) family.held[i] = false, nearby[i] = 1e-6, again = true;
    }
  }
  return family;
}

Linearised Family::over_period(View values, View point) const {
  if (period == 1) return piece->residual(values, point);
  const std::size_t n = piece->states;
  Numbers x(point.begin(), point.end());
  Matrix slopes;
  for (std::size_t step = 0; step < period; ++step) {
    const Linearised at = piece->residual(values, x);
    const Matrix carried = step == 0 ? Matrix(n, at.slopes.columns).shifted(1) : slopes;
    slopes = at.slopes.block(0, 0, n, n).shifted(1) * carried;
    for (std::size_t k = 0; k < slopes.cells.size(); ++k)
      slopes.cells[k] += k % slopes.columns < n ? 0 : at.slopes.cells[k];
    x = moved(x, 1, at.values);
  }
  return {moved(x, -1, point), slopes.shifted(-1)};
}

Linearised Family::equations(View values, View point) const {
  Linearised at = over_period(values, point.first(unknowns()));
  hold(at, held);
  return at;
}

Matrix Family::motion(View values, View point) const {
  return piece->motion(period == 1 ? finite_slopes(*piece, values, point.first(unknowns()))
                                   : over_period(values, point.first(unknowns())).slopes);
}

Numbers Family::image(View values, View point, std::size_t steps) const {
  Numbers x(point.begin(), point.begin() + static_cast<std::ptrdiff_t>(piece->states));
  for (std::size_t step = 0; step < steps; ++step) x = moved(x, 1, piece->residual.values(values, x));
  return x;
}

bool Family::is_ending(const CurvePoint& point) const {
  for (std::size_t i = 0; i < held.size(); ++i) {
    if (piece->nonnegative[i] && !held[i] && point.at[i] <= 1e-5 * std::abs(point.tangent[i])) return true;
  }
  return false;
}

double excess(Complex eigenvalue, bool is_map) { return is_map ? std::abs(eigenvalue) - 1 : eigenvalue.real(); }

Numbers sure_excesses(const Complexes& spectrum, bool is_map, double noise) {
  double largest = 0;
  for (const Complex value : spectrum) largest = std::abs(value) < 1e30 ? std::max(largest, std::abs(value)) : largest;
  Numbers excesses;
  for (const Complex value : spectrum) {
    const double amount = excess(value, is_map);
    excesses.push_back(std::abs(amount) <= noise * (is_map ? 1 : std::abs(value) + 1e-4 * largest) ? 0 : amount);
  }
  return excesses;
}

}  // namespace ceifa
