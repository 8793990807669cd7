#include <algorithm>
#include <cmath>

#include "expr/print.hpp"
#include "solving/progress.hpp"

namespace ceifa {
namespace {

/// A state that at its present speed reaches zero, or doubles, within this share of the run is at a singularity.
constexpr double imminent = 1e-9;
/// An explicit step this many times the fastest time scale is held back by stability, not by accuracy.
constexpr double stiff_step = 2.5;
/// With fewer steps to go, an explicit method still ends sooner than an implicit one would.
constexpr double steps_worth_a_change = 3000;
/// The pace of a run is judged over this many reviews, and it is ended if at that pace it needs more steps than these.
constexpr std::size_t reviews_for_pace = 1000;
constexpr double most_steps = 2e8;

}  // namespace

std::vector<double> Course::Progress::states() const {
  std::vector<double> values;
  for (std::size_t i = 0; i < logarithms_.size(); ++i)
    values.push_back(regime_->logarithm[i] != 0 ? std::exp(leg.y[i]) : leg.y[i]);
  return values;
}

void Course::Progress::give_up(std::string message, Outcome::Status status) {
  fail(*run_, std::move(message), status);
  finished = true;
}

void Course::Progress::give_up_unbounded(std::size_t state) {
  give_up(system().states[state].name + " grows without bound: it is " + rounded_text(states()[state], 3) + " at t = " +
              rounded_text(now(), 7) + ". Check the signs and the density dependence, or end the run earlier",
          Outcome::Status::unbounded);
}

void Course::Progress::empty(std::size_t state, double moment, bool underflow) {
  leg.y[state] = 0;
  logarithms_[state] = not_a_number;
  if (underflow) return warn_of_underflow(*run_, state, moment);
  if (before_y_[state] != 0) run_->outcome.extinct_at[state] = moment;
}

// A method stalls where a stock runs out under a harvest that has no value below zero, where a state blows up, or where
// a formula has no value.
void Course::Progress::stall() {
  leg.time = before_time_;
  leg.y = before_y_;
  std::vector<double> slopes(leg.y.size());
  rates(leg.time, leg.y, slopes);
  const double soon = imminent * (run_->until - run_->from);
  const std::size_t count = logarithms_.size();
  const auto growth = [&](std::size_t i) { return regime_->logarithm[i] != 0 ? slopes[i] : slopes[i] / leg.y[i]; };
  const std::vector<double> x = states();
  for (std::size_t i = 0; i < count; ++i) {
    if (std::abs(x[i]) > 1e150 || (x[i] != 0 && growth(i) * soon > 1 && std::abs(x[i]) > 1e-3 * std::ranges::max(x)))
      return give_up_unbounded(i);
  }
  for (std::size_t i = 0; i < count; ++i) {
    if (!system().states[i].nonnegative || !(-growth(i) * soon > 1) || x[i] == 0) continue;
    leave_leg(now());
    empty(i, origin_, false);
    for (std::size_t k = i + compiled().unknowns.base(); k < leg.y.size(); k += compiled().unknowns.base())
      leg.y[k] = 0;
    leg.step = 0;
    begin_leg(nullptr);
    write_rows();
    return set_stop();
  }
  if (!options_.implicit) return give_up("", Outcome::Status::declined);
  const std::string where = " at t = " + rounded_text(now(), 7) + ", where " + state_text(system(), x);
  const std::string advice = ". Look for a division by zero, or a root or logarithm of a negative number";
  for (std::size_t i = 0; i < compiled().unknowns.base(); ++i) {
    if (!std::isfinite(slopes[i]))
      return give_up(
          (i < count ? "the equation of " + system().states[i].name : "the " + system().totals[i - count].name) +
          " is not a number" + where + advice);
  }
  give_up("the run cannot go on" + where + ": just beyond, an equation has no value or is infinite" + advice);
}

// Power iteration, which needs no eigenvalue routine and is close enough after a few rounds.
double Course::Progress::spectral_radius() {
  constexpr int rounds = 24;
  const std::size_t size = leg.y.size();
  std::vector<double> matrix(size * size);
  jacobian(leg.time, leg.y, matrix);
  std::vector<double> vector(size);
  for (std::size_t i = 0; i < size; ++i) vector[i] = std::sin(static_cast<double>(i + 1));
  double log_growth = 0;
  for (int round = 0; round < rounds; ++round) {
    std::vector<double> image(size);
    double norm = 0;
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) image[i] += matrix[i * size + j] * vector[j];
      norm = std::max(norm, std::abs(image[i]));
    }
    if (!(norm > 0)) return 0;
    for (std::size_t i = 0; i < size; ++i) vector[i] = image[i] / norm;
    if (round >= rounds / 2) log_growth += std::log(norm);
  }
  return std::exp(2 * log_growth / rounds);
}

void Course::Progress::review() {
  check_interrupt();
  const double left = run_->until - now();
  const bool many_left = left > steps_worth_a_change * leg.step;
  if (!options_.implicit && many_left && leg.step * spectral_radius() > stiff_step)
    return give_up("", Outcome::Status::declined);
  if (++reviews_ % reviews_for_pace != 0) return;
  const double pace =
      (now() - std::exchange(reviewed_at_, now())) / static_cast<double>(reviews_for_pace * review_interval);
  if (left <= most_steps * pace) return;
  give_up("the run is over the limit of " + rounded_text(most_steps) + " steps: at t = " + rounded_text(now(), 7) +
              ", where " + state_text(system(), states()) + ", each step covers only " + rounded_text(pace, 2) +
              ". Something in the model is far faster than the run is long: shorten the run, or check the units of the "
              "rates",
          options_.implicit ? Outcome::Status::failed : Outcome::Status::declined);
}

}  // namespace ceifa
