#include <ceifa/iteration.hpp>

#include "expr/interval.hpp"
#include "expr/print.hpp"
#include "solving/compiled.hpp"

namespace ceifa {
namespace {

constexpr double largest = std::numeric_limits<double>::max();
/// A state that comes out as 0, and that rounding alone could have raised no further than this, was lost to underflow.
constexpr double underflow = 1e-280;
constexpr std::size_t steps_between_interrupts = 4096;

}  // namespace

const Tape& Iteration::step_tape(const Problem& problem) { return problem.compiled().step; }

std::size_t Iteration::count_at(double moment) const {
  return static_cast<std::size_t>(std::max(0.0, moment - run_->from + 0.5));
}

void Iteration::solve(Run& run) {
  for (start(run); !finished_;) {
    advance();
    if (count_ % steps_between_interrupts == 0) check_interrupt();
  }
}

void Iteration::start(Run& run) {
  run_ = &run;
  count_ = next_row_ = 0;
  last_ = count_at(run.until);
  finished_ = true;
  const Problem::Compiled& compiled = run.problem->compiled();
  compiled.unknowns.begin(run, y_, levels_);
  finished_ = false;
  before_ = y_;
  step_.bind(compiled.step, run.parameters);
  row_.bind(compiled.row, run.parameters);
  note_changes(false);
  arrive();
}

std::pair<double, double> Iteration::quiet_range(std::size_t index) const {
  const auto& states = run_->problem->system().states;
  std::pair range{-largest, largest};
  if (index >= states.size()) return range;
  if (states[index].nonnegative) (y_[index] > 0 ? range.first : range.second) = 0;
  const auto& limits = run_->problem->options().limits;
  for (std::size_t k = 0; k < limits.size() && std::isnan(run_->outcome.limit_reached_at); ++k) {
    if (limits[k].state != index) continue;
    if (limits[k].rising) range.second = std::min(range.second, std::nextafter(levels_[k], -infinity));
    if (!limits[k].rising) range.first = std::max(range.first, levels_[k]);
  }
  return range;
}

void Iteration::moved_to(std::size_t count) {
  if (count == count_) return;
  count_ = count;
  if (count_ == stop_) arrive();
}

void Iteration::advance() {
  before_.swap(y_);
  step_(time(), before_, y_);
  const System& system = run_->problem->system();
  for (std::size_t i = 0; i < system.states.size(); ++i) {
    if (std::isfinite(y_[i])) continue;
    const bool huge = std::isinf(y_[i]) || std::ranges::any_of(before_, [](double x) { return std::abs(x) > 1e100; });
    finished_ = true;
    const std::string where =
        " in the step from t = " + rounded_text(time(), 10) + ", where " + state_text(system, before_);
    if (huge)
      return fail(*run_,
                  system.states[i].name + " grows without bound: it passes the largest number" + where +
                      ". Check the signs and the density dependence, or end the run earlier",
                  Outcome::Status::unbounded);
    return fail(*run_, "the equation of " + system.states[i].name + " is not a number" + where +
                           ". Look for a division by zero, or a root or logarithm of a negative number");
  }
  ++count_;
  note_changes(true);
  if (count_ == stop_) arrive();
}

void Iteration::note_zero(std::size_t state, bool stepped) {
  if (stepped) {
    std::vector<Interval> inputs{time() - 1};
    inputs.insert(inputs.end(), before_.begin(), before_.end());
    const double most =
        IntervalEvaluator(run_->problem->compiled().unfloored, std::span<const double>(run_->parameters))(inputs)[state]
            .high;
    if (most > 0 && most < underflow) return warn_of_underflow(*run_, state, time());
  }
  run_->outcome.extinct_at[state] = time();
}

void Iteration::note_changes(bool stepped) {
  Outcome& outcome = run_->outcome;
  const auto& states = run_->problem->system().states;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (y_[i] != 0) {
      outcome.extinct_at[i] = not_a_number;
    } else if (before_[i] > 0 && states[i].nonnegative) {
      note_zero(i, stepped);
    }
  }
  const auto& limits = run_->problem->options().limits;
  for (std::size_t k = 0; k < limits.size() && std::isnan(outcome.limit_reached_at); ++k) {
    const double value = y_[limits[k].state];
    if (limits[k].rising ? value >= levels_[k] : value <= levels_[k]) outcome.limit_reached_at = time();
  }
}

void Iteration::arrive() {
  Run& run = *run_;
  if (run.shock && count_ > 0) {
    before_ = y_;
    run.shock(count_ - 1, std::span(y_).first(run.problem->system().states.size()));
    note_changes(false);
  }
  const std::size_t width = run.outcome.last.size();
  for (; next_row_ < run.times.size() && count_at(run.times[next_row_]) <= count_; ++next_row_)
    row_(time(), y_, std::span(run.outcome.rows).subspan(next_row_ * width, width));
  finished_ = count_ == last_;
  if (finished_) row_(time(), y_, run.outcome.last);
  stop_ = run.shock                      ? count_ + 1
          : next_row_ < run.times.size() ? std::min(last_, count_at(run.times[next_row_]))
                                         : last_;
}

}  // namespace ceifa
