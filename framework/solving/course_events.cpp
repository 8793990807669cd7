#include <algorithm>
#include <cmath>

#include "expr/print.hpp"
#include "numerics/roots.hpp"
#include "solving/progress.hpp"

namespace ceifa {
namespace {

/// An event is located to this share of its step.
constexpr double event_precision = 1e-14;
/// So many events in a row that take no time are chatter, which sliding does not resolve.
constexpr std::size_t most_idle_events = 2000;
constexpr double near_underflow = 1e-280;

/// The share of a step at which a falling value is zero, by Hermite's cubic for the share as a function of the value.
double inverse_cubic(double first, double last, double first_slope, double last_slope) {
  const double s = first / (first - last);
  return s + s * (1 - s) * ((1 - s) * ((last - first) / first_slope - 1) - s * ((last - first) / last_slope - 1));
}

}  // namespace

// A guard has failed if it is negative at the end of the step, or if it turned round within the step and was negative
// at the turn.
std::optional<Course::Progress::Event> Course::Progress::first_event(Course& course, Stepper& stepper) {
  const std::size_t count = regime_->guards;
  const double step = leg.time - before_time_;
  std::optional<Event> event;
  std::vector<double> y;
  std::vector<double> inside;
  const auto at = [&](double time, std::size_t output) {
    y.resize(leg.y.size());
    stepper.interpolate(course, before_time_, before_y_, time, y);
    watch(time, y, step, inside);
    return inside[output];
  };
  for (std::size_t g = 0; g < count; ++g) {
    const auto margin = [&](double time) { return at(time, g) + leg.slack[g]; };
    double from = before_time_;
    double at_from = before_watched_[g] + leg.slack[g];
    double to = leg.time;
    double at_to = leg.watched[g] + leg.slack[g];
    const double first_rate = before_watched_[count + g];
    const double last_rate = leg.watched[count + g];
    if (at_to >= 0 && first_rate < 0 && last_rate > 0 &&
        std::min(at_from + first_rate * step, at_to - last_rate * step) < 0) {
      to = find_root([&](double time) { return at(time, count + g); }, from, to, first_rate, last_rate, 1e-7 * step);
      at_to = margin(to);
    }
    if (!(at_to < 0)) continue;
    // Where a level is plainly crossed, Newton's method takes a third of the trials that a bracket does.
    const Guard::Kind kind = regime_->guard_list[g].kind;
    const bool is_plain = at_from > 0 && first_rate < 0 && last_rate < 0 &&
                          (kind == Guard::Kind::gap || kind == Guard::Kind::floor || kind == Guard::Kind::limit);
    double guess =
        is_plain ? from + inverse_cubic(at_from, at_to, first_rate * step, last_rate * step) * step : not_a_number;
    for (int round = 0; round < 4 && guess > from && guess < to; ++round) {
      const double value = margin(guess);
      const double change = -value / inside[count + g];
      guess += change;
      if (std::abs(change) < 1e-8 * step && guess > from && guess < to)
        from = to = std::min(to, guess + event_precision * step);
    }
    // A guard that starts at zero may rise before it falls.
    while (!(at_from > 0) && to - from > event_precision * std::max(step, from)) {
      const double middle = from / 2 + to / 2;
      const double value = margin(middle);
      if (value >= 0) from = middle, at_from = value;
      if (!(value >= 0)) to = middle, at_to = value;
    }
    if (at_from > 0 && from < to) {
      // A margin of exactly zero has not failed yet.
      const auto strict = [&](double time) {
        const double value = margin(time);
        return value == 0 ? 1e-18 * at_from : value;
      };
      to = shrink_bracket(strict, from, to, at_from, at_to, event_precision * step).second;
    }
    if (!event || to < event->time) event = {to, g};
  }
  return event;
}

void Course::Progress::cross(std::size_t index) {
  const Guard& guard = regime_->guard_list[index];
  if (guard.kind == Guard::Kind::ceiling) return give_up_unbounded(guard.index);
  idle_events_ = leg.time > 1e-11 * (run_->until - run_->from) ? 0 : idle_events_ + 1;
  if (idle_events_ > most_idle_events) {
    return give_up(
        "at t = " + rounded_text(now(), 10) + ", where " + state_text(system(), states()) +
        ", the model's conditions switch back and forth ever faster. Smooth one of them, for example with tanh");
  }
  const std::size_t base = compiled().unknowns.base();
  const std::size_t guards = regime_->guards;
  const bool has_tangents = leg.y.size() > base && (guard.kind == Guard::Kind::gap || guard.kind == Guard::Kind::floor);
  const auto crossing = [&] { return regime_->crossing.evaluate(leg.fixed, joined({leg.time}, leg.y)); };
  const std::vector<double> before = has_tangents ? crossing() : std::vector<double>();

  leave_leg(std::min(now(), stop_));
  if (guard.kind == Guard::Kind::limit) run_->outcome.limit_reached_at = origin_;
  for (std::size_t i = 0; i < logarithms_.size(); ++i) {
    const bool at_floor = guard.kind == Guard::Kind::floor && guard.index == i;
    if (system().states[i].nonnegative && (at_floor || leg.y[i] < 0))
      empty(i, origin_, before_y_[i] > 0 && before_y_[i] < near_underflow);
  }
  begin_leg(&guard);

  // A change in a sensitivity moves the time of the event, and for that while the other equations hold.
  const std::vector<double> after = has_tangents ? crossing() : std::vector<double>();
  for (std::size_t k = 1; has_tangents && k * base < leg.y.size(); ++k) {
    const double delay = -before[base + guards + k * guards + index] / before[base + index];
    for (std::size_t i = 0; i < base && std::isfinite(delay); ++i)
      leg.y[k * base + i] += (before[i] - after[i]) * delay;
  }
  if (run_->shock && is_due(run_->from + static_cast<double>(shocks_ + 1))) return arrive();
  write_rows();
  if (!finished) set_stop();
}

}  // namespace ceifa
