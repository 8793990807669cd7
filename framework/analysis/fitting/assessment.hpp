#pragma once

#include "analysis/fitting/status.hpp"
#include "analysis/fitting/uncertainty.hpp"

namespace ceifa {

/// A fit to data that are drawn anew, or cut short.
struct Refit {
  Numbers values;  ///< Of the estimated paths.
  Numbers scales;  ///< Each column's q.
  Status status;
  double last_time = 0;  ///< Of the data.
  bool on_edge = false;
};

/// All that a fit has found, for its tables and figures.
struct Assessment {
  const Observations& data;
  const Estimands& estimands;
  Score best;
  Matrix covariance;
  std::string stock_name;
  Numbers times{};  ///< Of every Status.
  Status status{};
  std::vector<Profile> profiles{};
  std::vector<Refit> replicates{}, peels{};

  /// The middle 95% of a number over the replicates; NaN if there are none.
  Span interval(const std::function<double(const Refit&)>& number) const;
  /// How far the stock at the end of a peel is from the full fit's at that time, as a share of it.
  double revision(const Refit& peel) const;
};

std::vector<Table> assessment_tables(const Assessment& assessment);
std::vector<Figure> assessment_figures(const Assessment& assessment);

}  // namespace ceifa
