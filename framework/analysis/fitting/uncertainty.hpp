#pragma once

#include "analysis/fitting/search.hpp"

namespace ceifa {

/// Whether a point is a proper optimum, and how sharp.
struct Verdict {
  Verdict(Likelihood& likelihood, const Score& best);

  bool converged() const { return objections.empty(); }
  Names objections;                  ///< In plain words, with what to try.
  Matrix covariance;                 ///< Of the coordinates; NaN for those on a bound, and for all on a ridge.
  std::vector<std::size_t> at_zero;  ///< Paths that would go negative if their coordinate let them.
};

/// The best objective for each value of one path.
struct Profile {
  /// `width` is about the standard error of the coordinate.
  Profile(Likelihood likelihood, const Score& best, std::size_t path, double width);

  std::vector<Score> points;                               ///< By increasing value.
  std::array<double, 2> ends{not_a_number, not_a_number};  ///< Of the 95% interval; NaN where it is open.

 private:
  double walk(Likelihood& likelihood, const Score& best, std::size_t path, double step);
};

/// The fit to new data, drawn from the fitted model with the fitted error sizes.
Score bootstrap_replicate(const Likelihood& likelihood, const Score& best, const Random& random, std::size_t index);

/// The two-sided p-value of Wald and Wolfowitz's test, exact. It is small if the signs come in too few runs, or too
/// many.
double runs_test(View residuals);

}  // namespace ceifa
