#include "methods/control/overdraft.hpp"

#include "changes/system_changes.hpp"
#include "methods/control/turnpike.hpp"

namespace ceifa {
namespace {

/// Its first parameters are a floor, a date and a remnant for each population. The equations see no less than the
/// floor, and from that date on no more: what could regrow for long would make the last stock too sensitive to the
/// plan. The required end of a population is reckoned above its remnant.
std::unique_ptr<ControlProblem> overdrawn_problem(const ControlProblem& real, const DynamicsKind& kind,
                                                  ControlGoal goal, const Indices& populations,
                                                  const Solvers& solvers) {
  System system = real.system();
  const Exprs floors = hidden_symbols("floor", populations.size());
  const Exprs dates = hidden_symbols("gone by", populations.size());
  const Exprs remnants = hidden_symbols("remnant", populations.size());
  Substitution floored;
  for (std::size_t k = 0; k < populations.size(); ++k) {
    const State& state = system.states[populations[k]];
    floored.bind(state.symbol, where(current_time() < dates[k], max(state.symbol, floors[k]), floors[k]));
    floored.bind(state.share, 1);
    if (!position_of(goal.required, state.symbol)) goal.required.push_back(state.symbol);
    for (Expr& required : goal.required) {
      if (required.same(state.symbol)) required -= remnants[k];
    }
  }
  system = with_parameters(rewritten(system, floored), joined(joined(floors, dates), remnants), {});
  goal.running.rate = floored(goal.running.rate);
  goal.running.amounts = floored(goal.running.amounts);
  for (const std::size_t i : populations) {
    State& state = system.states[i];
    state.nonnegative = false;
    if (real.time_step() > 0) state.production += state.symbol - floored(state.symbol);  // A debt is carried over.
  }
  return std::make_unique<ControlProblem>(system, kind, real.controls(), goal, solvers);
}

/// The greatest size along a run of a population that ends it empty; 0 for any other.
double size_if_emptied(const std::vector<Numbers>& rows, std::size_t state) {
  constexpr double nearly_empty = 0.01;  // A search stalls a little short of the corner.
  double greatest = 0;
  for (const Numbers& row : rows) greatest = std::max(greatest, row[state]);
  return rows.back()[state] < nearly_empty * greatest ? greatest : 0;
}

double least_size(const std::vector<Numbers>& rows, std::size_t state) {
  double least = infinity;
  for (const Numbers& row : rows) least = std::min(least, row[state]);
  return least;
}

/// A date by which a plan has emptied a population for good, with some time to spare; infinite if it never does.
double gone_by(const std::vector<Numbers>& rows, View times, std::size_t state) {
  constexpr double time_to_spare = 0.25;  // Of the time that it took: the best plan may take a little longer.
  std::size_t first_empty = rows.size();
  while (first_empty > 0 && rows[first_empty - 1][state] == 0) --first_empty;
  if (first_empty == 0 || first_empty + 1 >= rows.size()) return infinity;
  return times[first_empty] + time_to_spare * (times[first_empty] - times[0]);
}

}  // namespace

OverdraftMethod::OverdraftMethod(const System& system, const DynamicsKind& kind, std::size_t controls, ControlGoal goal,
                                 Solvers solvers)
    : kind_(kind),
      goal_(std::move(goal)),
      solvers_(std::move(solvers)),
      real_(system, kind, controls, goal_, solvers_) {
  for (std::size_t i = 0; i < system.states.size(); ++i) {
    if (system.states[i].nonnegative) populations_.push_back(i);
  }
}

bool OverdraftMethod::has_value_when_empty(ControlSetting setting, const ControlPlan& plan, std::size_t state) const {
  setting.initial[state] = 0;
  return rated(real_, setting, plan, {}).exists();
}

ControlSetting OverdraftMethod::without_debts(ControlSetting setting, const ControlPlan& plan,
                                              const std::vector<Numbers>& rows) const {
  // A flow's floor is just above zero, where a growth such as Gompertz's is too steep for a run to cross.
  const double floor_share = real_.time_step() > 0 ? 0 : 1e-7;
  Numbers floors;
  Numbers dates;
  Numbers remnants;
  for (const std::size_t i : populations_) {
    floors.push_back(floor_share * std::max(size_if_emptied(rows, i), least_size(rows, i)));
    // A required end may need the population that the plan has lost.
    dates.push_back(setting.ends.empty() ? gone_by(rows, plan.times, i) : infinity);
    // Under a reward such as log(yield), a plan that empties the stock a rounding too soon has no value at all.
    remnants.push_back(has_value_when_empty(setting, plan, i) ? 0 : floors.back());
  }
  setting.values = joined(joined(joined(floors, dates), remnants), setting.values);
  for (const std::size_t i : populations_) {
    if (const auto required = position_of(goal_.required, real_.system().states[i].symbol)) {
      Span& range = setting.ends[*required];
      range = {std::max(range.from, 0.0), std::max(range.to, 0.0)};
    } else {
      setting.ends.push_back({0, infinity});
    }
  }
  return setting;
}

OptimalPlan OverdraftMethod::if_real(const ControlSetting& setting, OptimalPlan found) const {
  constexpr double same_objective = 3e-5;  // Relative: what may grow at the floor, and less than the grid leaves.

  if (!found.meets_the_end()) return {};

  const RatedPlan really = rated(real_, setting, found.plan, {});
  if (!really.meets_the_end()) return {};
  if (std::abs(really.objective - found.objective) > same_objective * std::abs(found.objective)) return {};
  found.objective = really.objective;
  found.multipliers.resize(setting.ends.size());
  return found;
}

const ControlProblem& OverdraftMethod::overdrawn() const {
  std::call_once(overdrawn_made_, [&] { overdrawn_ = overdrawn_problem(real_, kind_, goal_, populations_, solvers_); });
  return *overdrawn_;
}

// Each real run that empties the stock then stalls, slowly, and gives the search no gradient.
OptimalPlan OverdraftMethod::if_emptying_has_no_value(const ControlSetting& setting, const Workers& workers) const {
  constexpr double nearly_the_most = 0.95;  // Of the range of a control. A reward may have no value on the bound.
  if (populations_.empty() || real_.time_step() > 0) return {};
  const ControlPlan greedy{{setting.start, setting.last_dates.to}, Numbers(real_.controls(), nearly_the_most)};
  if (rated(real_, setting, greedy, {}).exists()) return {};
  const ControlSetting solvent = without_debts(setting, greedy, {setting.initial});
  if (!rated(overdrawn(), solvent, greedy, {}).exists()) return {};
  return if_real(setting, optimal_plan(overdrawn(), solvent, workers));
}

OptimalPlan OverdraftMethod::best_plan(const ControlSetting& setting, const Workers& workers) const {
  if (OptimalPlan found = if_emptying_has_no_value(setting, workers); found.has_converged()) return found;
  OptimalPlan plain = optimal_plan(real_, setting, workers);
  if (!plain.exists() || (plain.has_converged() && setting.ends.empty())) return plain;
  const std::vector<Numbers> rows = real_.trajectory(setting, plain.plan);
  const bool empties_one =
      std::ranges::any_of(populations_, [&](std::size_t i) { return size_if_emptied(rows, i) > 0; });
  if (populations_.empty() || (!empties_one && plain.has_converged())) return plain;

  const ControlSetting solvent = without_debts(setting, plain.plan, rows);
  OptimalPlan smooth = if_real(setting, optimal_plan_near(overdrawn(), solvent, plain.plan, workers));
  if (!setting.ends.empty() || !smooth.has_converged()) {
    // The plain plan may be far off: it may have lost its way to the end, be paid for a catch that was not there, or
    // have stalled on a stock so low that the least change loses it.
    OptimalPlan afresh = if_real(setting, optimal_plan(overdrawn(), solvent, workers));
    if (afresh.objective > smooth.objective) smooth = std::move(afresh);
  }
  if (!smooth.has_converged() && real_.system().states.size() == 1) {
    const RatedPlan start = best_turnpike(real_, setting, plain.plan.times);
    OptimalPlan held =
        start.exists() ? if_real(setting, optimal_plan_near(overdrawn(), solvent, start.plan, workers)) : OptimalPlan();
    // Over a long time the search may stray from even this start, which is then the better plan.
    if (held.objective < start.objective) held = optimal_plan_near(real_, setting, start.plan, workers);
    if (held.objective > smooth.objective) smooth = std::move(held);
  }
  if (!setting.ends.empty()) return smooth.exists() && (empties_one || smooth.is_better_than(plain)) ? smooth : plain;
  const double slack = smooth.has_converged() ? OptimalPlan::acceptable_change : 0;
  return smooth.objective > plain.objective - slack * std::abs(plain.objective) ? smooth : plain;
}

}  // namespace ceifa
