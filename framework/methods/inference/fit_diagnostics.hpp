#pragma once

#include "methods/inference/ridge.hpp"

namespace ceifa {

/// A reason why a point is no proper optimum.
struct Objection {
  enum class Kind {
    on_lower_bound,
    on_upper_bound,
    tends_to_zero,
    tends_to_infinity,
    flat,
    still_slopes,
    knife_edge,
    laplace_breaks_down
  };

  Kind kind;
  Indices paths{};                          ///< One; several for a flat ridge; none for the last three.
  std::vector<Combination> combinations{};  ///< Those of a ridge that the data do determine, if they have been sought.
};

/// Whether the point at which an optimiser stopped is a proper optimum. The optimiser's own report of success cannot
/// tell that.
struct FitDiagnostics {
  FitDiagnostics(Objective& objective, const Estimands& estimands, const Evaluation& best);

  bool has_converged() const { return objections.empty(); }
  /// Whether the third digit of an estimate decides a prediction.
  bool is_knife_edge() const { return amplification > 1e3; }
  /// Whether the error of Laplace's approximation changes AIC by as much as one more parameter does.
  bool is_laplace_poor() const { return !(std::abs(error_of_laplace) < 1); }
  /// Puts a cause under which no curvature can be measured in place of what looked like a ridge or a slope.
  void blame(Objection::Kind cause);

  std::vector<Objection> objections;
  Matrix covariance;        ///< Of the coordinates; NaN for those on a bound, and for all on a ridge.
  Indices presses_on_zero;  ///< Paths that would go negative if their coordinate let them.
  Indices stepwise;         ///< Dates that matter only as they pass a step or an observation, and have no curvature.
  Indices rests_on_floor;   ///< Error sizes that are as small as they may be, which is no objection.

  // As Likelihood has them, where they apply.
  double amplification = 0, error_of_laplace = 0;
};

/// Whether the point is inside its box, and the optimiser's own Hessian shows a narrow valley with nothing left to
/// gain. That takes no further runs. Any other point needs FitDiagnostics.
bool is_plainly_an_optimum(const Estimands& estimands, const Evaluation& best);

}  // namespace ceifa
