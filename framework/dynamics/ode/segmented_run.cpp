// Event-driven integration of a piecewise smooth system: Piiroinen and Kuznetsov (2008). A method that is simply run
// over a jump loses its order there, and can miss a short season or chatter on a closure. So the modes are frozen for a
// segment, which ends at a known breakpoint or where a guard fails, and are then chosen anew.
#include "dynamics/ode/segmented_run.hpp"

#include <ceifa/error.hpp>

#include "dynamics/ode/saltation.hpp"
#include "dynamics/ode/stall.hpp"
#include "dynamics/ode/step_rules.hpp"
#include "expr/print.hpp"
#include "numerics/vectors.hpp"

namespace ceifa {
void SegmentedRun::start(Run& run) {
  run_ = &run;
  is_finished_ = true;  // Unless the start is sound.
  if (dynamic_cast<const Regimes*>(run.problem->compiled().dynamics.get()) == nullptr)
    throw Error("this solver is for flows, and the model is not one");
  run.problem->compiled().unknowns.begin(run, segment_.y, levels_);
  is_finished_ = false;
  logarithms_.assign(system().states.size(), not_a_number);
  weights_.start(run, run.tolerance > 0 ? run.tolerance : options_.tolerance, base());
  modes_.reset(regimes(), run.problem->compiled().id);
  pace_.start(run.from);
  segment_.fixed = run.parameters;
  segment_.fixed.resize(regimes().fixed_count());
  segment_.floors.assign(segment_.y.size(), 0);
  segment_.time = segment_.step = 0;
  agenda_ = Agenda(run);
  steps_ = idle_events_ = 0;
  is_behind_routine_ = false;
  shifts_.clear();
  targets_.start(run, View(levels_).subspan(run.problem->options().limits.size()));

  const Unknowns& unknowns = run.problem->compiled().unknowns;
  is_delayed_ = !unknowns.delays().terms().empty();
  kinks_.start(run, agenda_.blur);
  if (is_delayed_) history_.start(run, segment_.y, agenda_.blur);
  kinks_.add(agenda_.origin, Kinks::in_rate);
  jumps_.start(run, regimes().jumps(), agenda_.blur);
  if (jumps_.has_conditions()) jumps_.note_conditions(inputs_of_jumps(), run.goes_on || run.problem->options().goes_on);
  if (jumps_.has_equalities()) jumps_.note_crossing(inputs_of_jumps(), std::nullopt);

  begin_segment(nullptr);
  go_on();
}

void SegmentedRun::go_on() {
  // A disturbance of a stock that the floor holds down is taken at once.
  for (std::size_t i = 0; has_tangents() && i < state_count(); ++i) {
    if (regime_name_[regimes().switches().size() + i] != letter::emptied) continue;
    for (std::size_t tangent = i + base(); tangent < segment_.y.size(); tangent += base()) segment_.y[tangent] = 0;
  }
  write_due_rows();
  if (!is_finished_ && !system().jumps.empty()) take_jumps();
  if (!is_finished_) set_stop();
}

void SegmentedRun::leave_segment(double moment) {
  for (std::size_t i = 0; i < state_count(); ++i) {
    logarithms_[i] = not_a_number;
    if (!regime_.is_logarithm(i)) continue;
    logarithms_[i] = segment_.y[i];
    segment_.y[i] = std::max(std::exp(segment_.y[i]), smallest_population);
  }
  agenda_.origin = moment;
  segment_.time = 0;
}

void SegmentedRun::set_segment_span() {
  const std::size_t parameter_count = run_->parameters.size();
  next_breakpoint_ = regimes().breakpoints().next_jump(run_->parameters, agenda_.origin, run_->until);
  segment_.fixed[parameter_count] = agenda_.origin;
  segment_.fixed[parameter_count + 1] = is_due(run_->until) ? run_->until : agenda_.origin / 2 + next_breakpoint_ / 2;
}

void SegmentedRun::begin_segment(const Guard* failed) {
  set_segment_span();
  if (is_delayed_) {
    kinks_.pass(agenda_.origin);
    history_.set_segment({agenda_.origin, kinks_.next()});
  }
  if (failed != nullptr && failed->kind == Guard::Kind::deep)
    logarithms_[failed->index] = std::log(segment_.y[failed->index]);
  const Field& field = modes_.choose(system(), inputs_for_modes(), std::span(segment_.y).first(state_count()), failed);
  note_limits();
  enter_regime(field);
  set_slacks(failed != nullptr);
  if (segment_.step == 0 || options_.implicit) choose_first_step();
  is_new_segment_ = true;
}

View SegmentedRun::inputs_for_modes() {
  const std::size_t stairs = regimes().stairs().outputs().size();
  if (!is_delayed_ && stairs == 0) return segment_.fixed;
  mode_inputs_ = segment_.fixed;
  if (is_delayed_) history_.append_past(0, mode_inputs_);

  const Numbers arguments = regimes().stairs().evaluate(mode_inputs_, joined({agenda_.origin}, segment_.y));
  const std::size_t first_edge = segment_.fixed.size() - state_count() - stairs;
  for (std::size_t k = 0; k < stairs; ++k)
    mode_inputs_[first_edge + k] = segment_.fixed[first_edge + k] = std::round(arguments[k]);
  return mode_inputs_;
}

void SegmentedRun::note_limits() {
  const auto& limits = run_->problem->options().limits;
  for (std::size_t k = 0; k < limits.size() && std::isnan(run_->outcome.limit_reached_at); ++k) {
    const double above = segment_.y[limits[k].state] - levels_[k];
    const double to_go = limits[k].rising ? -above : above;
    if (to_go <= gap_rounding * std::abs(levels_[k])) run_->outcome.limit_reached_at = agenda_.origin;
  }
}

void SegmentedRun::enter_regime(const Field& field) {
  constexpr double first_floor = 1e-12;  // Of the largest state, for what starts at zero and has no size yet.
  regime_name_ = modes_.name();
  const std::span forms = std::span(regime_name_).last(state_count());
  const std::span deep_levels = std::span(segment_.fixed).last(state_count());
  const double largest = largest_magnitude(View(segment_.y).first(state_count()));
  for (std::size_t i = 0; i < state_count(); ++i) {
    double& y = segment_.y[i];
    if (y > 0) run_->outcome.extinct_at[i] = not_a_number;
    deep_levels[i] = deep_level(y);
    if (!field.per_head[i]) continue;
    segment_.floors[i] = 0;
    const bool was_logarithm = !std::isnan(logarithms_[i]);
    const bool is_too_small = y <= smallest_population;
    if (y == 0) {
      forms[i] = letter::resting;
    } else if (y > 0 && (options_.implicit || was_logarithm || is_too_small)) {
      forms[i] = letter::logarithm;
      y = is_too_small && was_logarithm ? logarithms_[i] : std::log(y);
    }
  }
  for (std::size_t i = 0; i < base(); ++i) {
    if (segment_.y[i] == 0 && segment_.floors[i] == 0) segment_.floors[i] = first_floor * (largest > 0 ? largest : 1);
  }
  const CompiledRegime& regime = modes_.regime(regime_name_);
  segment_.regime = &regime;
  regime_.bind(regime, segment_.fixed, is_delayed_ ? &history_ : nullptr);
}

void SegmentedRun::set_slacks(bool is_at_event) {
  regime_.watch(0, segment_.y, 0, segment_.watched);
  segment_.slack.resize(regime_->guards);
  for (std::size_t g = 0; g < regime_->guards; ++g) {
    const Guard& guard = regime_->guard_list[g];
    double& slack = segment_.slack[g];
    slack = segment_.watched[g] < 0 ? -2 * segment_.watched[g] : 0;
    if (guard.kind == Guard::Kind::gap && modes_.gap_term_size(guard.index) < infinity)
      slack += gap_rounding * modes_.gap_term_size(guard.index);
    if (guard.kind == Guard::Kind::limit && !std::isnan(run_->outcome.limit_reached_at)) slack = infinity;
    if (guard.kind == Guard::Kind::target)
      slack = targets_.slack(guard.index, segment_.watched[g], agenda_.origin, is_at_event);
  }
}

void SegmentedRun::choose_first_step() {
  constexpr double first_change = 0.25;  // Of any state.
  constexpr double share_of_the_time =
      0.1;  // Where the rates change smoothly with it, which the states do not foretell.
  const bool is_autonomous = regimes().breakpoints().is_stepwise() && !is_delayed_;
  scratch_.resize(segment_.y.size());
  regime_.rates(0, segment_.y, scratch_);
  segment_.step = (is_autonomous ? 1 : share_of_the_time) * (run_->until - agenda_.origin);
  for (std::size_t i = 0; i < state_count(); ++i) {
    const double allowed = first_change * (regime_.is_logarithm(i) ? 1 : std::abs(segment_.y[i]));
    const double speed = std::abs(scratch_[i]);
    if (allowed > 0 && allowed < segment_.step * speed) segment_.step = std::max(allowed / speed, smallest_population);
  }
}

void SegmentedRun::set_stop() {
  double horizon = std::min({next_breakpoint_, jumps_.next_time(), kinks_.next()});
  if (is_delayed_) horizon = std::min(horizon, now() + history_.shortest_delay());  // A step reads only what is past.
  if (run_->redraw) horizon = std::min(horizon, agenda_.next_shock());
  agenda_.horizon = regimes().breakpoints().next_landmark(run_->parameters, now() + agenda_.blur, horizon);
  agenda_.stop = std::min({agenda_.horizon, agenda_.next_shock(), options_.implicit ? infinity : agenda_.next_row()});
  agenda_.next_pulse = has_routine_pulses() ? jumps_.next_time() : infinity;
  agenda_.scalar_from = first_scalar_stop();
  segment_.stop = agenda_.stop - agenda_.origin;
}

void SegmentedRun::write_rows_before(double end, OdeIntegrator& integrator, Stepper& stepper) {
  scratch_.resize(segment_.y.size());
  while (agenda_.next_row() - agenda_.origin < end - agenda_.blur) {
    const double time = std::max(agenda_.next_row() - agenda_.origin, step_start_.time);
    stepper.interpolate(integrator, step_start_.time, step_start_.y, time, scratch_);
    regime_.row(time, scratch_, agenda_.take_row());
  }
}

void SegmentedRun::write_due_rows() {
  while (is_due(agenda_.next_row())) regime_.row(segment_.time, segment_.y, agenda_.take_row());
  if (!is_due(run_->until)) return;
  regime_.row(segment_.time, segment_.y, run_->outcome.last);
  finish();
}

void SegmentedRun::finish() {
  Outcome& outcome = run_->outcome;
  outcome.steps = steps_;
  for (std::size_t i = 0; i < state_count(); ++i) {
    if (outcome.last[i] > 0) outcome.extinct_at[i] = not_a_number;
  }
  is_finished_ = true;
}

void SegmentedRun::arrive() {
  catch_up_with_routine();
  shifts_.clear();
  const bool has_breakpoints = !regimes().breakpoints().switches().empty();
  if (is_due(agenda_.next_shock()) || is_due(kinks_.next()) || (has_breakpoints && is_due(next_breakpoint_)))
    pass_breakpoint();
  go_on();
}

void SegmentedRun::pass_breakpoint() {
  // A jump in a lagged state comes at a time that moves with the delay.
  if (is_due(kinks_.next())) shifts_ = kinks_.next_shifts();
  std::optional<EventSide> before;
  if (!shifts_.empty()) before.emplace(regime_, segment_, base());

  if (is_due(next_breakpoint_)) kinks_.add(agenda_.stop, Kinks::in_rate);
  const bool is_shocked = is_due(agenda_.next_shock());
  leave_segment(agenda_.stop);
  if (jumps_.has_equalities()) jumps_.note_crossing(inputs_of_jumps(), std::nullopt);
  if (is_shocked) take_shock();
  begin_segment(nullptr);
  if (before) add_saltation(*before, EventSide(regime_, segment_, base()), shifts_, segment_.y);
}

void SegmentedRun::take_shock() {
  const std::size_t count = agenda_.take_shock();
  if (run_->shock) run_->shock(count, std::span(segment_.y).first(state_count()));
  if (run_->redraw) redraw(count);
  kinks_.add(agenda_.origin, run_->shock ? Kinks::in_value : Kinks::in_rate);
}

void SegmentedRun::redraw(std::size_t year) {
  run_->redraw(year, run_->parameters);
  std::ranges::copy(run_->parameters, segment_.fixed.begin());
}

void SegmentedRun::record_step(OdeIntegrator& integrator, Stepper& stepper) {
  const auto times = History::inner_times({step_start_.time, segment_.time});
  scratch_.resize(times.size() * segment_.y.size());
  stepper.dense_output(integrator, step_start_.time, step_start_.y, times, scratch_);
  history_.record({step_start_.time, segment_.time}, regime_->logarithm, {step_start_.y, scratch_, segment_.y});
}

// Ahead of a front, each cell is a small share of the last, down to the least number. To follow them all by relative
// error would take a hundred times the steps. A state whose rate has it as a factor has no floor, and gets none here.
void SegmentedRun::raise_floors_of_tails(View term_sizes) {
  constexpr std::size_t few_states = 30;
  constexpr double least_floor = 1e-20;  // Of the largest state.
  if (state_count() <= few_states) return;
  double largest = 0;
  for (std::size_t i = 0; i < state_count(); ++i)
    largest = std::max(largest, regime_.is_logarithm(i) ? 0 : std::abs(segment_.y[i]));
  for (std::size_t i = 0; i < state_count(); ++i) {
    if (term_sizes[i] > 0 || segment_.floors[i] > 0)
      segment_.floors[i] = std::max(segment_.floors[i], least_floor * largest);
  }
}

void SegmentedRun::advance(OdeIntegrator& integrator, Stepper& stepper) {
  catch_up_with_routine();
  if (segment_.stop - segment_.time <= agenda_.blur) {
    segment_.time = segment_.stop;
    return arrive();
  }
  if (std::exchange(is_new_segment_, false)) stepper.restart(integrator);
  step_start_.time = segment_.time;
  step_start_.y = segment_.y;
  step_start_.watched = segment_.watched;
  if (!stepper.step(integrator)) return recover_from_stall();
  if (is_delayed_) record_step(integrator, stepper);

  regime_.watch(segment_.time, segment_.y, segment_.time - step_start_.time, segment_.watched);
  const View term_sizes = View(segment_.watched).subspan(2 * regime_->guards);
  for (std::size_t i = 0; i < segment_.y.size(); ++i)
    segment_.floors[i] = step_rules::next_floor(segment_.floors[i], term_sizes[i]);
  raise_floors_of_tails(term_sizes);

  const std::optional<Event> event = first_event(integrator, stepper, regime_, step_start_);
  write_rows_before(event ? event->time : segment_.time, integrator, stepper);
  if (event) {
    if (event->time < segment_.time)
      stepper.interpolate(integrator, step_start_.time, step_start_.y, event->time, segment_.y);
    segment_.time = event->time;
    cross(event->guard);
  } else if (segment_.time >= segment_.stop) {
    arrive();
  }
  ++steps_;
  if ((steps_ % OdeIntegrator::review_interval == 0 || steps_ == run_->most_steps) && !is_finished_) review();
}

void SegmentedRun::cross(std::size_t guard_index) {
  constexpr double no_time = 1e-11;               // Of the run.
  constexpr std::size_t most_idle_events = 2000;  // So many in a row are chatter, which sliding does not resolve.
  const Guard& guard = regime_->guard_list[guard_index];
  if (guard.kind == Guard::Kind::ceiling) return give_up_unbounded(guard.index);
  idle_events_ = segment_.time > no_time * (run_->until - run_->from) ? 0 : idle_events_ + 1;
  if (idle_events_ > most_idle_events)
    return give_up(
        situation(10) +
        ", the model's conditions switch back and forth ever faster. Smooth one of them, for example with tanh");

  const bool rates_may_jump = guard.kind == Guard::Kind::gap || guard.kind == Guard::Kind::floor;
  // A stock that reaches zero just as its rates jump in time has a kink. It gets the derivative of a near miss.
  const bool is_kink = guard.kind == Guard::Kind::floor && next_breakpoint_ < run_->until && is_due(next_breakpoint_);
  std::optional<EventSide> before;
  if (rates_may_jump && has_tangents() && !is_kink) before.emplace(regime_, segment_, base());
  shifts_ = before ? before->shifts_of(guard_index) : Numbers();
  if (rates_may_jump || guard.kind == Guard::Kind::slide || guard.kind == Guard::Kind::refill)
    kinks_.add(now(), Kinks::in_rate);
  if (guard.kind == Guard::Kind::target) {
    regime_.watch(segment_.time, segment_.y, 0, scratch_);
    targets_.note_crossing(guard.index, {agenda_.origin + step_start_.time, now()}, scratch_[guard_index],
                           scratch_[regime_->guards + guard_index]);
  }

  leave_segment(std::min(now(), agenda_.stop));
  if (guard.kind == Guard::Kind::gap && jumps_.has_equalities()) jumps_.note_crossing(inputs_of_jumps(), guard.index);
  if (guard.kind == Guard::Kind::limit) run_->outcome.limit_reached_at = agenda_.origin;
  for (std::size_t i = 0; i < state_count(); ++i) {
    const bool is_at_floor = guard.kind == Guard::Kind::floor && guard.index == i;
    if (!system().states[i].nonnegative || !(is_at_floor || segment_.y[i] < 0)) continue;
    empty(i);
    if (step_start_.y[i] > 0 && step_start_.y[i] < near_underflow) {
      warn_of_underflow(*run_, i, agenda_.origin);
    } else if (step_start_.y[i] != 0) {
      run_->outcome.extinct_at[i] = agenda_.origin;
    }
  }
  begin_segment(&guard);
  if (before) add_saltation(*before, EventSide(regime_, segment_, base()), shifts_, segment_.y);

  if (is_due(agenda_.next_shock())) return arrive();
  go_on();
}

void SegmentedRun::empty(std::size_t state) {
  segment_.y[state] = 0;
  logarithms_[state] = not_a_number;
}

void SegmentedRun::recover_from_stall() {
  segment_.time = step_start_.time;
  segment_.y = step_start_.y;
  const auto [cause, unknown] = diagnose_stall(*run_, segment_, regime_);
  if (cause == Stall::Cause::blow_up) return give_up_unbounded(unknown);
  if (cause == Stall::Cause::running_out) {
    leave_segment(now());
    empty(unknown);
    if (step_start_.y[unknown] != 0) run_->outcome.extinct_at[unknown] = agenda_.origin;
    for (std::size_t tangent = unknown + base(); tangent < segment_.y.size(); tangent += base())
      segment_.y[tangent] = 0;
    segment_.step = 0;
    shifts_.clear();
    kinks_.add(agenda_.origin, Kinks::in_rate);
    begin_segment(nullptr);
    return go_on();
  }
  constexpr double near_overflow = 1e290;  // No other solver could go on from there.
  if (largest_magnitude(View(segment_.y).subspan(base())) > near_overflow)
    return give_up("the sensitivities overflow " + situation(7) + ", as the run magnifies the least change");

  if (!options_.implicit) return give_up("", Outcome::Status::declined);
  const std::string advice = ". Look for a division by zero, or a root or logarithm of a negative number";
  if (cause == Stall::Cause::just_beyond)
    return give_up("the run cannot go on " + situation(7) + ": just beyond, an equation has no value or is infinite" +
                   advice);
  const std::string what = unknown < state_count() ? "the equation of " + system().states[unknown].name
                                                   : "the " + system().totals[unknown - state_count()].name;
  give_up(what + " is not a number " + situation(7) + advice);
}

void SegmentedRun::review() {
  catch_up_with_routine();
  check_interrupt();
  if (!options_.implicit && is_stiff(segment_, regime_, run_->until - now()))
    return give_up("", Outcome::Status::declined);
  if (run_->most_steps > 0 && steps_ >= run_->most_steps)
    return give_up("the run takes more steps than it was allowed", Outcome::Status::failed);
  const std::optional<double> pace = pace_.hopeless_pace(now(), run_->until);
  if (!pace) return;
  give_up("the run is over the limit of " + rounded_text(PaceMonitor::most_steps) + " steps: " + situation(7) +
              ", each step covers only " + rounded_text(*pace, 2) +
              ". Something in the model is far faster than the run is long: shorten the run, or check the units of the "
              "rates",
          options_.implicit ? Outcome::Status::failed : Outcome::Status::declined);
}

std::string SegmentedRun::situation(int digits) const {
  return "at t = " + rounded_text(now(), digits) + ", where " +
         state_text(state_names(system()), states_of(segment_, state_count()));
}

void SegmentedRun::give_up(std::string message, Outcome::Status status) {
  fail(*run_, std::move(message), status);
  is_finished_ = true;
}

void SegmentedRun::give_up_unbounded(std::size_t state) {
  give_up(system().states[state].name + " grows without bound: it is " +
              rounded_text(states_of(segment_, state_count())[state], 3) + " at t = " + rounded_text(now(), 7) +
              ". Check the signs and the density dependence, or end the run earlier",
          Outcome::Status::unbounded);
}

}  // namespace ceifa
