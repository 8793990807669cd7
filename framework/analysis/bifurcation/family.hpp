#pragma once

#include "analysis/dynamics/stability.hpp"
#include "numerics/curve.hpp"

namespace ceifa {

/// Equilibria in one piece, or cycles of a map with one period, with some states held at zero.
struct Family {
  const Piece* piece = nullptr;
  Held held;
  std::size_t period = 1;

  /// The family of an equilibrium: its states at zero are held if nothing near can raise them.
  static Family around(const Piece& piece, View values, View point, std::size_t varied, std::size_t period = 1);
  bool operator==(const Family&) const = default;

  std::size_t unknowns() const { return piece->unknowns.size(); }
  /// With slopes in the unknowns and the piece's varied parameters.
  Linearised equations(View values, View point) const;
  /// Of small disturbances, those of held states too; over a whole period for a cycle.
  Matrix motion(View values, View point) const;
  Complexes spectrum(View values, View point) const {
    return spectrum_of(motion(values, point), piece->is_map, piece->slides());
  }
  /// Whether a curve is so near where a state reaches zero that its tangent and eigenvalues are lost in rounding.
  bool is_ending(const CurvePoint& point) const;
  /// The states after that many steps of a map.
  Numbers image(View values, View point, std::size_t steps) const;

 private:
  Linearised over_period(View values, View point) const;
};

/// How far an eigenvalue is on the unstable side, as a number that stays finite.
double excess(Complex eigenvalue, bool is_map);
/// The excess of each eigenvalue, with 0 where rounding could decide its sign.
Numbers sure_excesses(const Complexes& spectrum, bool is_map, double noise);

}  // namespace ceifa
