#pragma once

#include "analysis/core/request.hpp"

namespace ceifa {

/// The keys `from`, `until` and `step` of an analysis that runs the model.
class Timeline {
 public:
  /// A flow whose step is not given has at least `rows` rows.
  Timeline(const Request& request, ModelPointer model, double rows);

  /// Throws Error if the times are wrong for the model.
  Span span(View values) const;
  /// From the start in steps, and then the end. Throws Error if a table of that width would be over the limit.
  Numbers times(View values, std::size_t width) const;

 private:
  ModelPointer model_;
  Quantity from_, until_, step_;
  double rows_;
  bool after_fit_;
};

/// A table `trajectory` of a run's rows.
Table trajectory_table(const Names& variables, View times, View rows);
/// Columns of a table against its first: the `together` first in one panel if their sizes are alike, the others in one
/// each.
Figure time_figure(const Table& table, std::size_t together, Dynamics dynamics);

}  // namespace ceifa
