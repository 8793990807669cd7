#pragma once

#include <deque>

#include "dynamics/core/dynamics_kind.hpp"
#include "methods/closed_loop/monitoring.hpp"
#include "methods/inference/likelihood.hpp"
#include "methods/inference/stock_status.hpp"

namespace ceifa {

/// What is needed to repeat a fit, beside its model and its data.
struct FitRecipe {
  Names estimate_names;  ///< Of reported_estimates().
  Indices noisy;
  Solvers solvers;
  std::shared_ptr<const StatusReader> reader;
  bool may_cycle = false;
  // These are empty until the fit has run.
  Estimands estimands{};
  Numbers best{};  ///< The coordinates of the optimum.
};

/// The estimation model of a management procedure: an assessment that is repeated in any year of a closed loop, on its
/// real data and all the simulated data since. Year 0 of the loop is where the real data end. It is immutable.
class Refitting {
 public:
  /// Each year refits all the years before it, so the work of a future grows as the square of its years.
  static constexpr std::size_t most_years = 200;

  struct Setting {
    /// Its first parameters are the harvest of each year of the loop, and the others are estimated.
    ModelPointer model;
    std::size_t years = 0;
    bool follows_control = false;  ///< Those harvests are the values of the control, and else the catches.
    Expr stock;                    ///< In paths and states.
    Observations data;
    std::vector<std::optional<std::size_t>> surveys;  ///< The survey that extends each column.
    bool wants_reference_points = true;
  };
  /// What a refit finds, in this order.
  struct Found {
    Numbers estimates;  ///< As reported_estimates() has them.
    double nll = 0;
    Numbers status;  ///< As StockStatus::summary().
    double stock = 0;
    Numbers states;  ///< At the time of the decision, as the stock is.

    Numbers flattened() const { return joined(joined(joined(estimates, {nll}), joined(status, {stock})), states); }
  };

  Refitting(Setting setting, const DynamicsKind& kind, std::shared_ptr<const FitRecipe> recipe);

  const Setting& setting() const { return setting_; }
  const Numbers& first_point() const { return recipe_->best; }
  /// Whether the fitted model can be run to the last decision at all, with this control or with no catch.
  bool reaches_the_end(double control) const;

  /// The search starts from `point`, and leaves its optimum there. Nothing if it does not converge.
  std::optional<Found> refit(const Monitoring& monitoring, const ObservedHistory& history, std::size_t year,
                             Numbers& point) const;

 private:
  /// Nothing if an observation is one that no model could give, as a zero with lognormal error is.
  std::optional<Observations> data_so_far(const Monitoring& monitoring, const ObservedHistory& history,
                                          std::size_t year) const;
  std::optional<Evaluation> converged_optimum(Likelihood& likelihood, View start) const;

  Setting setting_;
  std::shared_ptr<const FitRecipe> recipe_;
  ObservedModel observed_;
  std::unique_ptr<Transition> transition_;
  std::deque<StatusReader> histories_;  ///< Up to each year.
};

}  // namespace ceifa
