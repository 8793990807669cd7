#pragma once

#include <ceifa/system.hpp>

#include "numerics/differentiable.hpp"

namespace ceifa {

/// For each state, whether it is kept at zero.
using Held = std::vector<bool>;

/// Makes the equations of held states say that they stay as they are, and cuts them out of the others.
void hold(Linearised& equations, const Held& held);
/// The states that are not held.
std::vector<std::size_t> free_states(const Held& held);

/// The equations of rest on one side of every switch, or sliding on some: the rates of a flow, or the changes of a map.
///
/// The unknowns are the states and then, for each switch slid on, the share of the time that it is on.
struct Piece {
  Exprs unknowns, equations;
  Exprs conditions;  ///< The piece holds where none is negative.
  std::size_t states = 0;
  std::vector<bool> nonnegative;
  bool is_map = false;
  Differentiable residual, outputs;
  Tape sizes;    ///< Of the terms of each equation, and then of each diagonal slope.
  Tape margins;  ///< The conditions, and then the sizes of their terms.

  std::size_t slides() const { return unknowns.size() - states; }
  /// The least condition, relative to its terms.
  double margin(View values, View point) const;
  /// Whether the equations of the states that are not held vanish, as far as rounding can tell.
  bool rests(View values, View point, const Held& held = {}) const;
  /// Newton's method, which keeps populations from going negative. The result rests, and lies in the piece.
  std::optional<Numbers> settle(View values, Numbers guess, const Held& held = {}) const;
  /// The matrix of the motion near a point. While sliding, it has one zero eigenvalue too many for each slide.
  Matrix motion(const Matrix& slopes) const;
};

/// Slopes are also taken in the last `varied` parameters. Empty if there are too many switches.
std::vector<Piece> split_into_pieces(const System& system, std::size_t varied);
/// The equations as they are written, switches and all.
Piece whole_piece(const System& system, std::size_t varied);

}  // namespace ceifa
