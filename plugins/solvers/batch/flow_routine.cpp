// What a block does for its runs between steps: rows, shocks, pulses, breakpoints, and switches that are plainly
// crossed. A run for which anything is in doubt leaves for the code that takes single runs.
#include <cmath>

#include "batch.hpp"
#include "dynamics/ode/step_rules.hpp"
#include "flow_block.hpp"

namespace ceifa::batch {
namespace {

using Task = Handover::Task;

/// Crossings that follow each other within this share of the run may be chatter, which the host looks out for.
constexpr double least_time_to_cross = 1e-8;
constexpr int most_crossing_trials = 4;

}  // namespace

void FlowBlock::attend(const Needs& needs) {
  for_each_lane(needs.arrival, [&](std::size_t lane) { arrive(lane); });
  for_each_lane(needs.care, [&](std::size_t lane) { take_care(lane); });
  for_each_lane(needs.review, [&](std::size_t lane) { hand_over(lane, Task::review); });
}

void FlowBlock::take_care(std::size_t lane) {
  const bool is_under_way = seats_[lane].crossing.trials > 0;
  if (is_under_way ? refine_crossing(lane) : begin_crossing(lane)) return;
  if (is_under_way) end_crossing(lane);
  hand_over(lane, Task::step);
}

[[gnu::always_inline]] inline void FlowBlock::arrive(std::size_t lane) {
  Agenda& agenda = *seats_[lane].agenda;
  const double now = agenda.stop + agenda.blur;
  if (agenda.scalar_from <= now || lanes_.attempts.lane[lane] >= OdeIntegrator::review_interval)
    return hand_over(lane, Task::arrival);

  const auto year = agenda.next_shock() <= now ? std::optional(agenda.take_shock()) : std::nullopt;
  const bool is_routine = !year || take_shock(lane, *year);
  if (agenda.horizon <= now) return pass_horizon(lane, year, is_routine);
  if (!is_routine) return hand_over(lane, Task::restart);
  (year ? changes_.shocks : changes_.rows) |= only(lane);
}

/// False if the shock fails the run, or changes a state in kind.
[[gnu::always_inline]] inline bool FlowBlock::take_shock(std::size_t lane, std::size_t year) {
  const LognormalShocks* lognormal = seats_[lane].agenda->lognormal;
  if (lognormal == nullptr || !lognormal->has_drawn(year)) return take_any_shock(lane, year);
  bool is_routine = true;
  lognormal->for_each_factor(year, [&](std::size_t state, double factor) {
    double& y = lanes_.unknowns[state].y->lane[lane];
    is_routine &= is_alike(y, y * factor);
    y *= factor;
  });
  return is_routine;
}

bool FlowBlock::take_any_shock(std::size_t lane, std::size_t year) {
  Run& run = *seats_[lane].agenda->run;
  if (!run.shock) return true;
  const std::span states = std::span(numbers_).first(lanes_.states);
  for (std::size_t i = 0; i < states.size(); ++i) states[i] = lanes_.unknowns[i].y->lane[lane];
  bool is_routine = guarded(run, [&] { run.shock(year, states); });
  for (std::size_t i = 0; i < states.size(); ++i)
    is_routine &= is_alike(std::exchange(lanes_.unknowns[i].y->lane[lane], states[i]), states[i]);
  return is_routine;
}

void FlowBlock::pass_horizon(std::size_t lane, std::optional<std::size_t> shocked_year, bool is_routine) {
  LaneRun& run = *seats_[lane].run;
  if (run.agenda.run->outcome.status != Outcome::Status::done) return hand_over(lane, Task::restart);
  bool is_new_segment = false;
  run.segment.time = lanes_.time.lane[lane];
  is_routine &= guarded(*run.agenda.run, [&] { is_new_segment = run.routine.pass_horizon(shocked_year); });
  lanes_.time.lane[lane] = run.segment.time;
  if (!is_routine) return hand_over(lane, Task::restart);

  if (is_new_segment) write_fixed_inputs(run.segment, lane);
  (is_new_segment ? changes_.segments : shocked_year ? changes_.shocks : changes_.rows) |= only(lane);
}

// A crossing is found as for a single run: the step is taken again from its start, to Hermite's estimate of the moment
// and then to Newton's.
bool FlowBlock::begin_crossing(std::size_t lane) {
  if (!routine_.can_change_regime || !(lanes_.error.lane[lane] <= 1)) return false;
  const Run& run = *seats_[lane].agenda->run;
  const double step = lanes_.taken.lane[lane];
  for (std::size_t g = 0; g < lanes_.guards.size(); ++g) {
    const FlowLanes::Guard& guard = lanes_.guards[g];
    const double first = guard.value->lane[lane];
    const double last = guard.new_value->lane[lane];
    const double first_rate = guard.rate->lane[lane];
    const double last_rate = guard.new_rate->lane[lane];
    if (!guard.is_gap || !(first > 0 && last < 0 && first_rate < 0 && last_rate < 0)) continue;
    const double estimate = step * step_rules::inverse_cubic(first, last, first_rate * step, last_rate * step);
    if (!(estimate > least_time_to_cross * (run.until - run.from) && estimate < step)) return false;
    seats_[lane].crossing = {.guard = g, .longest = step, .wanted_step = lanes_.step.lane[lane]};
    aim(lane, estimate);
    return true;
  }
  return false;
}

void FlowBlock::aim(std::size_t lane, double step) {
  lanes_.step.lane[lane] = step;
  lanes_.is_trial.lane[lane] = 1;
  ++seats_[lane].crossing.trials;
}

void FlowBlock::end_crossing(std::size_t lane) {
  lanes_.step.lane[lane] = seats_[lane].crossing.wanted_step;
  lanes_.is_trial.lane[lane] = 0;
  seats_[lane].crossing.trials = 0;
}

bool FlowBlock::refine_crossing(std::size_t lane) {
  const Crossing& crossing = seats_[lane].crossing;
  const FlowLanes::Guard& guard = lanes_.guards[crossing.guard];
  const double step = lanes_.taken.lane[lane];
  const double rate = guard.new_rate->lane[lane];
  const double correction = -guard.new_value->lane[lane] / rate;
  const double better = step + correction;
  const double latest = crossing.longest - 2 * seats_[lane].agenda->blur;  // A stop may be at its end.
  if (!(lanes_.error.lane[lane] <= 1 && rate < 0 && better > 0 && better < latest)) return false;

  // Euler's method errs by the square of its step, so it may take a last correction that is this short.
  const bool is_near = correction * correction <= lanes_.tolerance.lane[lane] * step * step;
  if (is_near && are_other_guards_clear(lane)) {
    land(lane, correction);
    return true;
  }
  if (is_near || crossing.trials == most_crossing_trials) return false;
  aim(lane, better);
  return true;
}

/// Whether they hold all through the trial, and are not about to fail, as a limit on the level of a closure is.
bool FlowBlock::are_other_guards_clear(std::size_t lane) const {
  constexpr double soon = 0.01;  // Of the step.
  const double step = lanes_.taken.lane[lane];
  for (std::size_t g = 0; g < lanes_.guards.size(); ++g) {
    const FlowLanes::Guard& guard = lanes_.guards[g];
    const double least = -guard.slack->lane[lane];
    if (g == seats_[lane].crossing.guard || std::isinf(least)) continue;
    const double last = guard.new_value->lane[lane];
    const double last_rate = guard.new_rate->lane[lane];
    if (!(last > soon * step * std::abs(last_rate) - least)) return false;
    if (step_rules::may_dip_below(least, guard.value->lane[lane], last, guard.rate->lane[lane], last_rate, step))
      return false;
  }
  return true;
}

void FlowBlock::land(std::size_t lane, double correction) {
  for (const FlowLanes::Unknown& unknown : lanes_.unknowns)
    unknown.y->lane[lane] = unknown.trial->lane[lane] + correction * unknown.last_slope->lane[lane];
  lanes_.time.lane[lane] += lanes_.taken.lane[lane] + correction;
  end_crossing(lane);
  changes_.crossings |= only(lane);
}

void FlowBlock::settle_changed_lanes() {
  if (std::exchange(needs_setup_, false)) setup_.run(kernels_->lanes);
  const Changes changes = std::exchange(changes_, {});
  if (changes.all() == 0) return;
  const Inspected found = kernels_->inspect(lanes_, changes.all());

  const LaneSet undisturbed = (changes.shocks & found.guards_hold) | (changes.segments & found.guards_are_clear);
  const LaneSet staying =
      changes.rows | (changes.new_regimes & found.guards_hold) | (routine_.slides ? 0 : undisturbed);
  // A row may have no value until the host takes a limit, as of 0 log 0.
  const LaneSet going_on = staying & found.row_has_values;
  const LaneSet changing_regime = routine_.can_change_regime ? changes.all() & ~staying & ~changes.new_regimes : 0;
  // The runs that leave are far apart in memory. They are fetched side by side, while the others go on.
  for_each_lane(changing_regime, [&](std::size_t lane) {
    const Segment& segment = seats_[lane].run->segment;
    for (const auto* numbers : {&segment.y, &segment.floors, &segment.watched, &segment.slack, &segment.fixed})
      __builtin_prefetch(numbers->data());
  });
  for_each_lane(going_on, [&](std::size_t lane) { go_on(lane); });
  for_each_lane(changing_regime & changes.crossings, [&](std::size_t lane) { change_regime(lane, true); });
  for_each_lane(changing_regime & ~changes.crossings, [&](std::size_t lane) { change_regime(lane, false); });
  for_each_lane(changes.all() & ~going_on & ~changing_regime,
                [&](std::size_t lane) { hand_over(lane, Task::restart); });
  if (changes_.all() != 0) settle_changed_lanes();  // After pulses.
}

/// Takes the rows that are due from the inspection, and sets the next stop.
[[gnu::always_inline]] inline void FlowBlock::go_on(std::size_t lane) {
  Agenda& agenda = *seats_[lane].agenda;
  const double now = agenda.origin + lanes_.time.lane[lane] + agenda.blur;
  while (agenda.next_row() <= now) {
    double* cell = agenda.take_row().data();
    for (const Slot* slot : lanes_.row) *cell++ = slot->lane[lane];
  }
  if (agenda.until <= now) return finish(lane);
  if (agenda.next_pulse <= now + agenda.blur) return take_pulse(lane);
  agenda.stop = std::min(agenda.horizon, std::min(agenda.next_shock(), agenda.next_row()));
  lanes_.stop.lane[lane] = agenda.stop - agenda.origin;
}

void FlowBlock::take_pulse(std::size_t lane) {
  LaneRun& run = *seats_[lane].run;
  const std::span y = std::span(numbers_).first(lanes_.base);
  for (std::size_t i = 0; i < y.size(); ++i) y[i] = lanes_.unknowns[i].y->lane[lane];
  bool is_routine = false;
  guarded(*run.agenda.run, [&] { is_routine = run.routine.take_pulse(lanes_.time.lane[lane], y); });
  for (std::size_t i = 0; i < y.size(); ++i) lanes_.unknowns[i].y->lane[lane] = y[i];
  if (!is_routine) return hand_over(lane, Task::restart);
  changes_.shocks |= only(lane);
}

void FlowBlock::finish(std::size_t lane) {
  LaneRun& run = *seats_[lane].run;
  double* cell = run.agenda.run->outcome.last.data();
  for (const Slot* slot : lanes_.row) *cell++ = slot->lane[lane];
  run.routine.finish();
  hand_over(lane, Task::none);
}

void FlowBlock::change_regime(std::size_t lane, bool has_crossed) {
  const std::span switch_gaps = std::span(numbers_).first(switch_gaps_.size());
  for (std::size_t k = 0; k < switch_gaps.size(); ++k) switch_gaps[k] = switch_gaps_[k]->lane[lane];
  const auto reached = has_crossed ? std::optional(seats_[lane].crossing.guard) : std::nullopt;
  LaneRun* run = unseat(lane);
  run->has_new_regime = run->routine.change_regime(switch_gaps, reached);
  handovers_->push_back({run, run->has_new_regime ? Task::none : Task::restart});
}

}  // namespace ceifa::batch
