#pragma once

#include <ceifa/solver.hpp>

#include "assembly/draft.hpp"

namespace ceifa {

/// The solver of an analysis, with the one for single runs behind it for the runs that it declines.
class Solvers {
 public:
  Solvers() = default;
  /// `wanted` is the analysis's `solver` key, which may be null. Throws InputError if there is no such solver.
  Solvers(Catalogue& catalogue, Dynamics dynamics, Purpose purpose, const Item* wanted, const Place& place);

  /// A failure is left in the run's outcome.
  void solve(Run& run) const { solve({&run, 1}); }
  void solve(std::span<Run> runs) const;
  /// Throws Error if the run fails.
  void solve_or_throw(Run& run) const;

  const std::vector<const Offer*>& offers() const { return offers_; }

 private:
  void solve_by_differences(Run& run) const;

  std::shared_ptr<const Solver> first_, fallback_;
  std::vector<const Offer*> offers_;
};

/// "flow", "map" or "renewal equation".
std::string dynamics_name(Dynamics dynamics);

/// Builds a solver from its keys.
std::shared_ptr<const Solver> make_solver(const Catalogue& catalogue, const Offer& offer, Item keys = {});

}  // namespace ceifa
