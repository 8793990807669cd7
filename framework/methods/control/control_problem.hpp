#pragma once

#include <mutex>

#include "changes/system_changes.hpp"
#include "dynamics/core/dynamics_kind.hpp"
#include "numerics/differentiable.hpp"

namespace ceifa {

/// What an optimal control is to achieve.
struct ControlGoal {
  Reported running;  ///< Integrated, or summed over the steps of a map.
  Expr terminal;     ///< Added at the end.
  Exprs required{};  ///< Formulas of the last states, each of which must end in a range.
  bool has_free_date = false;
};

/// The numbers of one problem.
struct ControlSetting {
  Numbers values, initial;
  std::vector<Span> ranges;  ///< Of each control.
  std::vector<Span> ends;    ///< Of each required formula.
  double start = 0;
  Span last_dates;       ///< It has no width unless the last date is free.
  bool goes_on = false;  ///< From an earlier run.
};

/// Controls that are constant on intervals.
struct ControlPlan {
  std::size_t intervals() const { return times.size() - 1; }

  Numbers times;   ///< The edges of the intervals.
  Numbers shares;  ///< Each control as a share of its range, for one interval after another.
};

/// A system whose last parameters are controls, with its goal.
///
/// Interval k takes the states x to x' = F(x, u) under its controls u, and earns R(x, u). Its run gives the exact
/// derivatives of both. The shadow prices (costates) p of the states then go backward from the gradient of the terminal
/// payoff, and give the gradient of the objective V:
///
///     p = R_x + F_x^T p',    dV / du = R_u + F_u^T p'.
///
/// That is the discrete adjoint method of Bryson and Ho (1975). The cost of a gradient grows only with the number of
/// intervals, not its square. With many states, a ReverseSweep gives those products without F_x, and the cost grows
/// only as the states do.
class ControlProblem {
 public:
  /// A jump adds its amount `objective` to the objective.
  ControlProblem(const System& system, const DynamicsKind& kind, std::size_t controls, const ControlGoal& goal,
                 const Solvers& solvers);

  /// The run of a plan, with all that the adjoint needs.
  struct Forward {
    double objective = 0;
    Numbers required;
    /// For each interval: its first row, which only a free date needs, and its last.
    std::vector<Numbers> firsts, lasts;
    Matrix at_the_end;  ///< The Jacobian of the terminal payoff and the required formulas.
  };
  /// The derivatives of a weighted sum of the objective and the required formulas.
  struct Adjoint {
    Numbers in_shares;
    double in_date = 0;                  ///< With all the intervals stretched alike.
    std::vector<Numbers> shadow_prices;  ///< At each edge.
  };

  std::size_t controls() const { return controls_; }
  double time_step() const { return plain_.time_step(); }
  const System& system() const { return plain_.system(); }

  /// The parameters, with the controls at these shares.
  Numbers values_at(const ControlSetting& setting, View shares) const;
  Numbers values_in(const ControlSetting& setting, const ControlPlan& plan, std::size_t interval) const {
    return values_at(setting, View(plan.shares).subspan(interval * controls_, controls_));
  }

  // These throw Error if the run fails.
  Forward forward(const ControlSetting& setting, const ControlPlan& plan) const;
  /// The states and outputs at each edge.
  std::vector<Numbers> trajectory(const ControlSetting& setting, const ControlPlan& plan) const;

  /// `weights` has the weight of the objective, and then one for each required formula.
  Adjoint adjoint(const ControlSetting& setting, const ControlPlan& plan, const Forward& run, View weights) const;
  /// The greatest magnitude of each required formula along a run.
  Numbers required_sizes(const ControlSetting& setting, const ControlPlan& plan, const Forward& run) const;

 private:
  Run run_of(const Simulator& simulator, const ControlSetting& setting, const ControlPlan& plan, std::size_t interval,
             View start) const;
  /// The derivatives, from the start of an interval on, in its first states and its controls. `weights` are the later
  /// shadow prices, and the weight of the objective.
  Numbers through_interval(const ControlSetting& setting, const ControlPlan& plan, const Forward& run,
                           std::size_t interval, View weights) const;
  /// Compiled when it is first wanted.
  const Simulator& sensitive() const;
  double hamiltonian(View row, View shadow_prices, double weight) const;

  std::size_t states_, controls_;
  bool has_free_date_;
  Solvers solvers_;
  Simulator plain_, with_objective_;
  std::unique_ptr<ReverseSweep> sweep_;  ///< If null, each forward run carries its sensitivities.
  mutable std::once_flag sensitive_made_;
  mutable std::optional<Simulator> sensitive_;
  Differentiable at_the_end_;  ///< In the states, the time and the controls.
};

}  // namespace ceifa
