#pragma once

#include "analysis/demography/recruitment.hpp"

namespace ceifa {

/// What a projection matrix implies.
struct Projection {
  /// `births` is the part of the first row that is births. Throws Error if the eigenvalues cannot be found.
  Projection(Matrix whole, Numbers births);

  /// Where births that are crowded start to cycle.
  StabilityBoundary boundary() const;

  Matrix matrix, survival;
  Numbers fertility;
  Complexes spectrum;  ///< Largest first.
  double lambda = 0, damping_ratio = not_a_number;
  double r0 = infinity, generation_time = not_a_number;
  Numbers shares, worth;                          ///< The right and left eigenvectors of lambda, each summing to 1.
  std::size_t period = 1;                         ///< How many eigenvalues are as large as lambda.
  std::vector<std::size_t> dead_ends, unreached;  ///< Stages that never lead to the first, and that it never leads to.
};

}  // namespace ceifa
