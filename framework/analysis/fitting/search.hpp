#pragma once

#include "analysis/fitting/likelihood.hpp"

namespace ceifa {

/// Half the 95% point of chi-squared with one degree of freedom.
inline constexpr double profile_rise = 1.920729410347062;

struct DescentOptions {
  double gain = 1e-9;  ///< It stops when the next step promises less.
  int most_steps = 150;
  std::optional<std::size_t> fixed{};
};

/// Levenberg and Marquardt's method, within the box.
Score descend(Likelihood& likelihood, View start, const DescentOptions& options = {});
/// To full accuracy, with L-BFGS for the optima that Gauss and Newton's approximation suits badly.
Score polish(Likelihood& likelihood, const Score& score);

/// The distinct optima found from many starts, best first; of those that tie, the nearest to the user's values. Throws
/// Error if the model gives the data from no start.
std::vector<Score> explore(const Likelihood& likelihood, std::size_t starts, bool by_stages, const Workers& workers);

/// By differences of the exact gradient.
Matrix hessian(Likelihood& likelihood, const Score& score);

}  // namespace ceifa
