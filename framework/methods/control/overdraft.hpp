#pragma once

#include <mutex>

#include "methods/control/direct_method.hpp"

namespace ceifa {

/// Optimal control where a population may be emptied.
///
/// A population stops at zero. So a plan that just empties it lies on a corner of the objective, where a gradient
/// method stalls; and past that corner the last stock has no gradient to lead back to a required end. Both are cured by
/// an overdraft: the population may go below zero, where it no longer grows, but must not end there. That problem is
/// smooth. Its answer counts only if the real model gives the same.
class OverdraftMethod {
 public:
  OverdraftMethod(const System& system, const DynamicsKind& kind, std::size_t controls, ControlGoal goal,
                  Solvers solvers);

  const ControlProblem& problem() const { return real_; }
  /// The objective of the result is that of the real model. The result does not exist if no plan has a finite
  /// objective.
  OptimalPlan best_plan(const ControlSetting& setting, const Workers& workers) const;

 private:
  /// The setting of the overdrawn problem. `rows` are those of a plan that empties a population.
  ControlSetting without_debts(ControlSetting setting, const ControlPlan& plan, const std::vector<Numbers>& rows) const;
  /// Whether the plan still has an objective if that population starts empty.
  bool has_value_when_empty(ControlSetting setting, const ControlPlan& plan, std::size_t state) const;
  /// A plan of the overdrawn problem, or one that does not exist if the real model disagrees with it.
  OptimalPlan if_real(const ControlSetting& setting, OptimalPlan found) const;
  /// The best plan by the overdrawn problem alone, where emptying the stock leaves the real one with no objective.
  /// Elsewhere it does not exist.
  OptimalPlan if_emptying_has_no_value(const ControlSetting& setting, const Workers& workers) const;
  /// The problem in which populations may go below zero. It is compiled when first needed.
  const ControlProblem& overdrawn() const;

  const DynamicsKind& kind_;
  ControlGoal goal_;
  Solvers solvers_;
  ControlProblem real_;
  Indices populations_;
  mutable std::once_flag overdrawn_made_;
  mutable std::unique_ptr<ControlProblem> overdrawn_;
};

}  // namespace ceifa
