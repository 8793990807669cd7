#include "solving/unknowns.hpp"

#include <cmath>

#include "expr/calculus.hpp"
#include "expr/print.hpp"

namespace ceifa {

Unknowns::Unknowns(const System& system, const ProblemOptions& options)
    : states_(system.states.size()),
      base_(states_ + system.totals.size()),
      symbols_(system.state_symbols()),
      sensitivities_(options.sensitivities) {
  const Exprs states = symbols_;
  append(symbols_, hidden_symbols("total", system.totals.size()));
  append(symbols_, hidden_symbols("tangent", base_ * sensitivities_.size()));
  const auto start = [&](Exprs values, bool own) {
    values.resize(base_);
    for (const Expr variable : sensitivities_) {
      const bool is_state = position_of(states, variable).has_value();
      for (std::size_t i = 0; i < base_; ++i)
        values.push_back(is_state ? Expr(symbols_[i].same(variable) ? 1 : 0)
                         : own    ? derivative(values[i], variable)
                                  : 0);
    }
    return values;
  };
  Exprs initial;
  for (const State& state : system.states) initial.push_back(state.initial);
  own_start_ = Tape(system.parameters, Exprs{current_time()}, start(initial, true));
  given_start_ = Tape({}, states, start(states, false));
  Exprs levels;
  for (const Limit& limit : options.limits) levels.push_back(limit.level);
  levels_ = Tape(system.parameters, {}, levels);
}

Exprs Unknowns::totals() const {
  return {symbols_.begin() + static_cast<std::ptrdiff_t>(states_),
          symbols_.begin() + static_cast<std::ptrdiff_t>(base_)};
}

Exprs Unknowns::with_tangents(const Exprs& formulas) const {
  Exprs all = formulas;
  const std::span<const Expr> symbols = symbols_;
  for (std::size_t k = 0; k < sensitivities_.size(); ++k) {
    const auto tangents = symbols.subspan((k + 1) * base_, base_);
    Exprs variables(symbols.begin(), symbols.begin() + static_cast<std::ptrdiff_t>(base_));
    Exprs speeds(tangents.begin(), tangents.end());
    if (!position_of(variables, sensitivities_[k])) variables.push_back(sensitivities_[k]), speeds.emplace_back(1);
    append(all, directional(formulas, variables, speeds));
  }
  return all;
}

void Unknowns::begin(Run& run, std::vector<double>& y, std::vector<double>& levels) const {
  Outcome& outcome = run.outcome;
  outcome.status = Outcome::Status::done;
  outcome.message.clear();
  outcome.warnings.clear();
  outcome.rows.resize(run.times.size() * run.problem->row_size());
  outcome.last.resize(run.problem->row_size());
  outcome.extinct_at.assign(states_, not_a_number);
  outcome.limit_reached_at = not_a_number;
  y.resize(size());
  run.initial.empty() ? own_start_.evaluate(run.parameters, {&run.from, 1}, y)
                      : given_start_.evaluate({}, run.initial, y);
  for (std::size_t i = 0; i < states_; ++i) {
    const State& state = run.problem->system().states[i];
    if (!std::isfinite(y[i]) || (state.nonnegative && y[i] < 0))
      throw Error(state.name + " cannot start at " + rounded_text(y[i]));
  }
  levels.resize(levels_.outputs().size());
  if (!levels.empty()) levels_.evaluate(run.parameters, {}, levels);
}

void fail(Run& run, std::string message, Outcome::Status status) {
  run.outcome.status = status;
  run.outcome.message = std::move(message);
}

std::string state_text(const System& system, std::span<const double> states) {
  constexpr std::size_t most_shown = 6;
  std::string text;
  for (std::size_t i = 0; i < std::min(system.states.size(), most_shown); ++i)
    text += (i > 0 ? ", " : "") + system.states[i].name + " = " + rounded_text(states[i]);
  return system.states.size() > most_shown ? text + ", ..." : text;
}

void warn_of_underflow(Run& run, std::size_t state, double time) {
  run.outcome.warnings.push_back(run.problem->system().states[state].name +
                                 " fell below the smallest number at t = " + rounded_text(time) +
                                 ". It counts as 0 from then on, so a later recovery would be missed");
}

}  // namespace ceifa
