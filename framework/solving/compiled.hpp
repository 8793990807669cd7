#pragma once

#include "solving/regimes.hpp"

namespace ceifa {

struct Problem::Compiled {
  Compiled(const System& system, const ProblemOptions& options);

  std::size_t id;  ///< Never the same for two problems, as an address may be.
  Unknowns unknowns;
  std::unique_ptr<Regimes> regimes;  ///< Of a flow.
  Tape step, row;                    ///< Of a map.
  Tape unfloored;                    ///< Of a map: the next states before they are kept from going negative.
  /// The same problem without sensitivities, if they cannot be carried along and must be taken by differences.
  std::unique_ptr<Problem> plain;
};

/// The next states of a map, then its outputs and what it adds to its totals, with no more harvested than there is.
struct MapStep {
  Exprs next, outputs, totals;
};

MapStep map_step(const System& system);

}  // namespace ceifa
