#pragma once

#include "methods/harvesting/yield_curve.hpp"

namespace ceifa {

/// The maximum sustainable yield of a model with one state x, from its surplus production curve.
///
/// At each x below the unharvested equilibrium, Newton's method finds the intensity u at which the rate F(x, u) is
/// zero. Along that curve the yield Y has the slope
///
///     dY/dx = Y_x - Y_u F_x / F_u.
///
/// Each change of its sign on a grid is located, and the highest counts. That is several times as quick as
/// continuation, which matters for the thousands of refits of a bootstrap or a closed loop. Nothing if the model or its
/// curve is of any other kind: a YieldCurve must then be followed.
///
/// The solver and the values are those of a YieldCurve. The point is on no branch.
std::optional<Sustained> peak_of_surplus_production(const EquilibriumSolver& solver, Numbers values,
                                                    const Sustained& unharvested);

/// Whether the model is one that it may succeed with.
bool has_surplus_production_curve(const EquilibriumSolver& solver);

}  // namespace ceifa
