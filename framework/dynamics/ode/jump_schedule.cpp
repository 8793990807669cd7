#include "dynamics/ode/jump_schedule.hpp"

#include <algorithm>
#include <ceifa/error.hpp>
#include <cmath>

#include "assembly/equalities.hpp"
#include "assembly/system_formulas.hpp"
#include "expr/calculus.hpp"
#include "expr/print.hpp"

namespace ceifa {
namespace {

Expr crossed_switch_input() { return symbol("\ncrossed switch"); }
Expr blur_input() { return symbol("\nblur"); }

/// An equality of states is met as its switch is crossed. One of time alone is met at a breakpoint, up to rounding.
Expr is_met_at_crossing(const Equality& sides, const std::vector<Switch>& switches) {
  for (std::size_t k = 0; k < switches.size(); ++k) {
    if (position_of(switches[k].comparisons, sides.left <= sides.right))
      return crossed_switch_input() == static_cast<double>(k);
  }
  constexpr double rounding = 1e-12;  // Of the terms: a breakpoint is located to a hundredth of that.
  constexpr double blurs = 16;        // The time is read one blur late, and breakpoints within a few are one.
  const Expr gap = sides.left - sides.right;
  return abs(gap) <= rounding * term_size(gap) + blurs * blur_input() * abs(derivative(gap, current_time()));
}

/// 0 for a condition that has no equality.
Expr condition_at_crossing(Expr condition, const std::vector<Switch>& switches) {
  const Expr widened = transformed({&condition, 1}, [&](const Node& node, const Exprs& operands) {
    const std::optional<Equality> sides = Equality::of(Expr(node));
    return sides ? Expr(node) || is_met_at_crossing(*sides, switches) : rebuild(node, operands);
  })[0];
  return widened.same(condition) ? 0 : widened;
}

}  // namespace

CompiledJumps::CompiledJumps(const System& system, const std::vector<Switch>& switches, const Exprs& sensitivities,
                             const Unknowns& unknowns) {
  const Exprs inputs = joined(joined({current_time()}, unknowns.symbols()), unknowns.past());
  Exprs timings;
  Exprs as_written;
  Exprs at_crossing;
  for (const System::Jump& jump : system.jumps) {
    for (const Expr date : jump.times) {
      for (const Expr time : {date, jump.period}) append(timings, joined({time}, jacobian({&time, 1}, sensitivities)));
    }

    Exprs after = states_after(jump, system);
    for (std::size_t k = 0; k < system.totals.size(); ++k)
      after.push_back(unknowns.totals()[k] + system.fully_harvested(jump.amount(system.totals[k].name)));
    effects.emplace_back(system.parameters, inputs,
                         joined(unknowns.with_tangents(after), unknowns.rates_of(after, {})));

    as_written.push_back(system.fully_harvested(jump.condition));
    at_crossing.push_back(system.fully_harvested(condition_at_crossing(jump.condition, switches)));
    Indices& watched = watched_states.emplace_back();
    for (std::size_t i = 0; i < system.states.size(); ++i) {
      if (depends_on(as_written.back(), system.states[i].symbol)) watched.push_back(i);
    }
  }
  timing = Tape(system.parameters, {}, timings);
  conditions = Tape(system.parameters, inputs, as_written);
  if (std::ranges::any_of(at_crossing, [](Expr condition) { return !is_number(condition, 0); }))
    conditions_at_crossing =
        Tape(system.parameters, joined(inputs, {crossed_switch_input(), blur_input()}), at_crossing);
}

void JumpSchedule::start(const Run& run, const CompiledJumps& compiled, double blur) {
  constexpr double most_jumps = 1e7;  // Each costs as much as several steps.
  run_ = &run;
  compiled_ = &compiled;
  blur_ = blur;
  dates_.clear();
  next_time_ = infinity;
  has_conditions_ = false;
  const auto& jumps = run.problem->system().jumps;
  if (jumps.empty()) return;

  triggers_.assign(jumps.size(), {});
  timing_ = compiled.timing.evaluate(run.parameters);
  const std::size_t width = 1 + run.problem->options().sensitivities.size();
  for (std::size_t index = 0; index < jumps.size(); ++index) {
    const System::Jump& jump = jumps[index];
    has_conditions_ = has_conditions_ || jump.timing == System::Jump::Timing::conditional;
    for (std::size_t k = 0; k < jump.times.size(); ++k) {
      const View timing = View(timing_).subspan(2 * width * dates_.size(), 2 * width);
      Date& date = dates_.emplace_back(Date{index, timing.first(width), timing.last(width)});
      if (!jump.recurs()) {
        date.time = date.first[0] >= run.from - blur ? date.first[0] : infinity;
        continue;
      }
      const double period = date.period[0];
      if (!(period * most_jumps >= run.until - run.from && period > 0))
        throw Error(jump.name + " comes every " + rounded_text(period) + ", which is over the limit of " +
                    rounded_text(most_jumps) + " times in a run. So frequent a change is better written as a rate");
      date.turns = std::ceil((run.from - blur - date.first[0]) / period);
      if (jump.timing == System::Jump::Timing::repeated) date.turns = std::max(date.turns, 0.0);
      date.time = date.first[0] + date.turns * period;
    }
  }
  find_next_time();
}

void JumpSchedule::find_next_time() {
  next_time_ = infinity;
  for (const Date& date : dates_) next_time_ = std::min(next_time_, date.time);
}

std::size_t JumpSchedule::first_due_date(double time) const {
  const double latest = time + 2 * blur_;
  if (next_time_ > latest) return dates_.size();
  return static_cast<std::size_t>(std::ranges::find_if(dates_, [&](const Date& date) { return date.time <= latest; }) -
                                  dates_.begin());
}

std::optional<std::size_t> JumpSchedule::first_dated(double time) const {
  const std::size_t first = first_due_date(time);
  return first < dates_.size() ? std::optional(dates_[first].jump) : std::nullopt;
}

std::optional<JumpSchedule::Due> JumpSchedule::take_dated(double time) {
  const std::size_t first = first_due_date(time);
  if (first == dates_.size()) return std::nullopt;
  Date& date = dates_[first];
  Due due{date.jump, add_scaled(date.first.subspan(1), date.turns, date.period.subspan(1))};
  date.turns += 1;
  date.time =
      run_->problem->system().jumps[date.jump].recurs() ? date.first[0] + date.turns * date.period[0] : infinity;
  find_next_time();
  return due;
}

void JumpSchedule::note_conditions(Numbers inputs, bool goes_on) {
  constexpr double moment = 1e-9;  // Of the run: far more than the rounding of a season's edge.
  const Numbers holds = compiled_->conditions.evaluate(run_->parameters, inputs);
  if (goes_on) inputs[0] -= 2 * blur_ + moment * (run_->until - run_->from);
  const Numbers held = compiled_->conditions.evaluate(run_->parameters, inputs);
  for (std::size_t jump = 0; jump < holds.size(); ++jump) triggers_[jump].holds = holds[jump] > 0 && held[jump] != 0;
}

// A condition whose states are as they were is still on its edge, where rounding could make it seem false.
void JumpSchedule::rearm(View inputs, View states_before, View states_after) {
  const Numbers holds = compiled_->conditions.evaluate(run_->parameters, inputs);
  const auto has_moved = [&](std::size_t state) { return states_before[state] != states_after[state]; };
  for (std::size_t jump = 0; jump < holds.size(); ++jump) {
    if (holds[jump] == 0 && std::ranges::any_of(compiled_->watched_states[jump], has_moved))
      triggers_[jump].holds = false;
  }
}

void JumpSchedule::note_crossing(View inputs, std::optional<std::size_t> crossed_switch) {
  const double position = crossed_switch ? static_cast<double>(*crossed_switch) : -1;
  const Numbers holds =
      compiled_->conditions_at_crossing.evaluate(run_->parameters, joined(copy_of(inputs), {position, blur_}));
  const double time = inputs[0];
  for (std::size_t jump = 0; jump < holds.size(); ++jump) {
    // An event that turns the states round sends them back across at once.
    if (holds[jump] > 0 && !has_just_fired(triggers_[jump], time)) triggers_[jump].holds_for_an_instant = true;
  }
}

std::optional<std::size_t> JumpSchedule::take_conditional(View holds) {
  for (std::size_t jump = 0; jump < holds.size(); ++jump) {
    Trigger& trigger = triggers_[jump];
    const bool held = std::exchange(trigger.holds, holds[jump] > 0);
    const bool holds_for_an_instant = std::exchange(trigger.holds_for_an_instant, false);
    if ((trigger.holds || holds_for_an_instant) && !held) return jump;
  }
  return std::nullopt;
}

bool JumpSchedule::has_just_fired(const Trigger& trigger, double time) const {
  constexpr double no_time = 1e-9;  // Of the run. At that pace it would fire a billion times.
  return time - trigger.fired_at <= no_time * (run_->until - run_->from);
}

bool JumpSchedule::is_endless(std::size_t jump, double time) {
  constexpr int most_repeats = 3;
  Trigger& trigger = triggers_[jump];
  trigger.repeats = has_just_fired(trigger, time) ? trigger.repeats + 1 : 0;
  trigger.fired_at = time;
  return trigger.repeats >= most_repeats;
}

}  // namespace ceifa
