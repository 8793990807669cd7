#pragma once

#include "analysis/fitting/assessment.hpp"

namespace ceifa {

/// Fits the model again, to data that are drawn anew or cut short.
struct Refitter {
  const Likelihood& likelihood;
  const Assessor& assessor;
  const Workers& workers;

  void bootstrap(std::size_t replicates, std::uint64_t seed, Assessment& fit, Findings& findings) const;
  /// Each peel is fitted from the full fit, from the user's values, and from `starts` more.
  void look_back(std::size_t peels, std::size_t starts, Assessment& fit, Findings& findings) const;
  Refit refit(const Assessment& fit, const Score& score, bool with_points) const;
};

}  // namespace ceifa
