#include <algorithm>
#include <cmath>

#include "solving/progress.hpp"

namespace ceifa {
namespace {

/// A population that has shrunk by this factor is followed as its logarithm, which takes far longer steps.
constexpr double deep = 1e-20;
/// Below this a number is near underflow, and its logarithm is the better record.
constexpr double tiny = 1e-300;
/// A gap may be this share of its terms on the wrong side, so that rounding does not end a leg.
constexpr double gap_rounding = 1e-12;
/// What starts at zero has no size yet; until the first step gives it one, it gets this share of the largest state.
constexpr double first_floor = 1e-12;
/// A parameter that moves the states by less than this share has tangents that are mostly rounding.
constexpr double faint = 1e-4;
/// The first step changes no state by more than about this share.
constexpr double first_change = 0.1;

}  // namespace

void Course::Progress::start(Run& run) {
  run_ = &run;
  finished = true;
  compiled().unknowns.begin(run, leg.y, levels_);
  finished = false;
  tolerance = run.tolerance > 0 ? run.tolerance : options_.tolerance;
  chooser_.reset(*compiled().regimes, compiled().id);
  const std::size_t count = system().states.size();
  leg.fixed = run.parameters;
  leg.fixed.resize(run.parameters.size() + 2 + count);
  leg.floors.assign(leg.y.size(), 0);
  leg.time = leg.step = 0;
  logarithms_.assign(count, not_a_number);
  least_changes_.clear();
  for (const Expr variable : run.problem->options().sensitivities) {
    const auto parameter = position_of(system().parameters, variable);
    const double size = parameter ? std::abs(run.parameters[*parameter]) : 0;
    least_changes_.push_back(size > 0 ? faint / size : 0);
  }
  origin_ = reviewed_at_ = run.from;
  blur_ = 4e-15 * std::max(std::abs(run.from), std::abs(run.until));
  next_row_ = shocks_ = steps_ = reviews_ = idle_events_ = 0;
  begin_leg(nullptr);
  write_rows();
  set_stop();
}

void Course::Progress::leave_leg(double moment) {
  for (std::size_t i = 0; i < logarithms_.size(); ++i) {
    logarithms_[i] = regime_->logarithm[i] != 0 ? leg.y[i] : not_a_number;
    if (regime_->logarithm[i] != 0) leg.y[i] = std::max(std::exp(leg.y[i]), tiny);
  }
  origin_ = moment;
  leg.time = 0;
}

void Course::Progress::begin_leg(const Guard* failed) {
  const std::size_t own = run_->parameters.size();
  const Calendar& calendar = compiled().regimes->calendar();
  jump_ = calendar.next_jump(run_->parameters, origin_, run_->until);
  leg.fixed[own] = origin_;
  leg.fixed[own + 1] = is_due(run_->until) ? run_->until : origin_ / 2 + jump_ / 2;
  if (failed != nullptr && failed->kind == Guard::Kind::deep)
    logarithms_[failed->index] = std::log(leg.y[failed->index]);
  const Field& field = chooser_.choose(system(), leg.fixed, std::span(leg.y).first(logarithms_.size()), failed);
  note_limits();
  enter_regime(field);
  set_guards();
  if (leg.step == 0 || options_.implicit) first_step();
  restarted_ = true;
}

void Course::Progress::note_limits() {
  const auto& limits = run_->problem->options().limits;
  for (std::size_t k = 0; k < limits.size() && std::isnan(run_->outcome.limit_reached_at); ++k) {
    const double above = leg.y[limits[k].state] - levels_[k];
    if ((limits[k].rising ? -above : above) <= gap_rounding * std::abs(levels_[k]))
      run_->outcome.limit_reached_at = origin_;
  }
}

void Course::Progress::enter_regime(const Field& field) {
  const std::size_t count = logarithms_.size();
  name_ = chooser_.name();
  double largest = 0;
  for (std::size_t i = 0; i < count; ++i) {
    double& y = leg.y[i];
    largest = std::max(largest, std::abs(y));
    if (y > 0) run_->outcome.extinct_at[i] = not_a_number;
    leg.fixed[leg.fixed.size() - count + i] = y > 0 ? std::max(deep * y, tiny) : -infinity;
    if (!field.per_head[i]) continue;
    leg.floors[i] = 0;
    char& form = name_[name_.size() - count + i];
    if (y == 0) {
      form = letter::resting;
    } else if (y > 0 && (options_.implicit || !std::isnan(logarithms_[i]) || y <= tiny)) {
      form = letter::logarithm;
      y = y <= tiny && !std::isnan(logarithms_[i]) ? logarithms_[i] : std::log(y);
    }
  }
  for (std::size_t i = 0; i < compiled().unknowns.base(); ++i) {
    if (leg.y[i] == 0 && leg.floors[i] == 0) leg.floors[i] = first_floor * (largest > 0 ? largest : 1);
  }
  leg.regime = regime_ = &chooser_.regime(name_);
  rates.bind(regime_->rates, leg.fixed);
  watch_.bind(regime_->watch, leg.fixed);
  row_.bind(regime_->row, leg.fixed);
  jacobian_bound_ = false;
}

void Course::Progress::set_guards() {
  watch(0, leg.y, 0, leg.watched);
  leg.slack.resize(regime_->guards);
  for (std::size_t g = 0; g < regime_->guards; ++g) {
    const Guard& guard = regime_->guard_list[g];
    leg.slack[g] = leg.watched[g] < 0 ? -2 * leg.watched[g] : 0;
    if (guard.kind == Guard::Kind::gap && chooser_.size(guard.index) < infinity)
      leg.slack[g] += gap_rounding * chooser_.size(guard.index);
    if (guard.kind == Guard::Kind::limit && !std::isnan(run_->outcome.limit_reached_at)) leg.slack[g] = infinity;
  }
}

void Course::Progress::first_step() {
  scratch_.resize(leg.y.size());
  rates(0, leg.y, scratch_);
  leg.step = first_change * (run_->until - origin_);
  for (std::size_t i = 0; i < logarithms_.size(); ++i) {
    const double size = regime_->logarithm[i] != 0 ? 1 : std::abs(leg.y[i]);
    if (size > 0 && first_change * size < leg.step * std::abs(scratch_[i]))
      leg.step = std::max(first_change * size / std::abs(scratch_[i]), tiny);
  }
}

void Course::Progress::watch(double time, std::span<const double> y, double step, std::vector<double>& out) {
  inputs_.resize(y.size() + 1);
  std::ranges::copy(y, inputs_.begin());
  inputs_.back() = step;
  out.resize(regime_->watch.outputs().size());
  watch_(time, inputs_, out);
}

void Course::Progress::write_rows() {
  Outcome& outcome = run_->outcome;
  const std::size_t width = outcome.last.size();
  for (; next_row_ < run_->times.size() && is_due(run_->times[next_row_]); ++next_row_)
    row_(leg.time, leg.y, std::span(outcome.rows).subspan(next_row_ * width, width));
  if (!is_due(run_->until)) return;
  outcome.steps = steps_;
  row_(leg.time, leg.y, outcome.last);
  for (std::size_t i = 0; i < logarithms_.size(); ++i) {
    if (outcome.last[i] > 0) outcome.extinct_at[i] = not_a_number;
  }
  finished = true;
}

void Course::Progress::set_stop() {
  stop_ = jump_;
  if (run_->shock) stop_ = std::min(stop_, run_->from + static_cast<double>(shocks_ + 1));
  if (!options_.implicit && next_row_ < run_->times.size()) stop_ = std::min(stop_, run_->times[next_row_]);
  stop_ = compiled().regimes->calendar().next_landmark(run_->parameters, now() + blur_, stop_);
  leg.stop = stop_ - origin_;
}

void Course::Progress::arrive() {
  const bool shocked = run_->shock && is_due(run_->from + static_cast<double>(shocks_ + 1));
  if (shocked || (is_due(jump_) && !compiled().regimes->calendar().switches().empty())) {
    leave_leg(stop_);
    if (shocked) run_->shock(shocks_++, std::span(leg.y).first(logarithms_.size()));
    begin_leg(nullptr);
  }
  write_rows();
  if (!finished) set_stop();
}

void Course::Progress::advance(Course& course, Stepper& stepper) {
  if (leg.stop - leg.time <= blur_) {
    leg.time = leg.stop;
    return arrive();
  }
  if (std::exchange(restarted_, false)) stepper.restart(course);
  before_time_ = leg.time;
  before_y_ = leg.y;
  before_watched_ = leg.watched;
  if (!stepper.step(course)) return stall();
  watch(leg.time, leg.y, leg.time - before_time_, leg.watched);
  for (std::size_t i = 0; i < leg.y.size(); ++i) {
    const double size = leg.watched[2 * regime_->guards + i];
    leg.floors[i] = std::max(floor_memory * leg.floors[i], size < infinity ? size : 0);
  }
  const std::optional<Event> event = first_event(course, stepper);
  const double end = event ? event->time : leg.time;
  const std::size_t width = run_->outcome.last.size();
  scratch_.resize(leg.y.size());
  for (; next_row_ < run_->times.size() && run_->times[next_row_] - origin_ < end - blur_; ++next_row_) {
    const double time = std::max(run_->times[next_row_] - origin_, before_time_);
    stepper.interpolate(course, before_time_, before_y_, time, scratch_);
    row_(time, scratch_, std::span(run_->outcome.rows).subspan(next_row_ * width, width));
  }
  if (event) {
    if (end < leg.time) stepper.interpolate(course, before_time_, before_y_, end, leg.y);
    leg.time = end;
    cross(event->guard);
  } else if (leg.time >= leg.stop) {
    arrive();
  }
  if (++steps_ % review_interval == 0 && !finished) review();
}

void Course::Progress::jacobian(double time, std::span<const double> y, std::span<double> out) {
  if (!std::exchange(jacobian_bound_, true)) jacobian_.bind(regime_->jacobian(), leg.fixed);
  jacobian_(time, y, out);
  // An infinite slope, as of a root at zero, only guides Newton's method; the error test guards the result.
  std::ranges::replace_if(
      out, [](double slope) { return !std::isfinite(slope); }, 0);
}

void Course::Progress::allowed_errors(std::span<const double> y, std::span<double> out) const {
  const std::size_t base = compiled().unknowns.base();
  for (std::size_t i = 0; i < base; ++i)
    out[i] = regime_->logarithm[i] != 0 ? 1 + 1e-3 * std::abs(y[i])
                                        : std::max({std::abs(y[i]), leg.floors[i], tiny / tolerance});
  // A tangent is measured against the largest relative change in its column, so one that passes through 0 costs
  // nothing.
  const auto size = [&](std::size_t i) { return regime_->logarithm[i] != 0 ? std::exp(y[i]) + tiny : out[i]; };
  for (std::size_t first = base; first < y.size(); first += base) {
    double change = least_changes_[first / base - 1];
    for (std::size_t i = 0; i < base; ++i)
      change = std::max(change, y[i] == 0 && regime_->logarithm[i] == 0 ? 0 : std::abs(y[first + i]) / size(i));
    for (std::size_t i = 0; i < base; ++i)
      out[first + i] = change > 0 ? std::max({std::abs(y[first + i]), change * size(i), tiny / tolerance})
                       : std::abs(y[first + i]) > 0 ? std::abs(y[first + i])
                                                    : 1 / tiny;
  }
  for (double& error : out) error *= tolerance;
}

Course::Course(const CourseOptions& options) : progress_(std::make_unique<Progress>(options)) {}
Course::Course(Course&&) noexcept = default;
Course& Course::operator=(Course&&) noexcept = default;
Course::~Course() = default;

void Course::solve(Run& run, Stepper& stepper) {
  for (start(run); !finished();) advance(stepper);
}

Leg& Course::leg() { return progress_->leg; }
double Course::tolerance() const { return progress_->tolerance; }
void Course::rates(double time, std::span<const double> y, std::span<double> out) { progress_->rates(time, y, out); }
void Course::jacobian(double time, std::span<const double> y, std::span<double> out) {
  progress_->jacobian(time, y, out);
}
void Course::allowed_errors(std::span<const double> y, std::span<double> out) const {
  progress_->allowed_errors(y, out);
}
void Course::start(Run& run) { progress_->start(run); }
bool Course::finished() const { return progress_->finished; }
void Course::advance(Stepper& stepper) { progress_->advance(*this, stepper); }
void Course::arrive() { progress_->arrive(); }
void Course::review() { progress_->review(); }

double Course::error_norm(std::span<const double> y, std::span<const double> next, std::span<const double> errors) {
  auto& sizes = progress_->sizes;
  auto& allowed = progress_->allowed;
  sizes.resize(y.size());
  allowed.resize(y.size());
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (!std::isfinite(next[i])) return not_a_number;
    sizes[i] = std::abs(y[i]) > std::abs(next[i]) ? y[i] : next[i];
  }
  allowed_errors(sizes, allowed);
  double sum = 0;
  for (std::size_t i = 0; i < y.size(); ++i) sum += (errors[i] / allowed[i]) * (errors[i] / allowed[i]);
  return std::sqrt(sum / static_cast<double>(y.size()));
}

}  // namespace ceifa
