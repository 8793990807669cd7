#pragma once

#include "analysis/dynamics/flight.hpp"
#include "analysis/dynamics/pieces.hpp"

namespace ceifa {

struct Cycle {
  Numbers start;
  double period = 0;
  Complexes multipliers{};  ///< Leading first, without the trivial one of a flow that does not depend on time.
};

/// How a cycle is looked for.
struct Shooting {
  const Flight& flight;
  View values, scales;
  const Held& held;
  double from = 0;
  /// If the period is unknown, this state keeps its starting value.
  std::optional<std::size_t> section;
};

/// Newton's method on the return. A cycle of a family that fills the space, as Lotka and Volterra's do, is kept as it
/// is.
std::optional<Cycle> refine_cycle(const Shooting& shooting, Cycle guess);
/// Whether the cycle, taken to wind `turns` times, already closes after fewer.
bool closes_earlier(const Shooting& shooting, const Cycle& cycle, std::size_t turns);

/// The largest modulus that is finite.
double fastest_rate(const Complexes& eigenvalues);
/// The relative distance within which the linear terms decide, so that a run is sure to be drawn in. Negative if it is
/// pushed away.
double trusted_distance(const Complexes& eigenvalues, bool is_map);

}  // namespace ceifa
