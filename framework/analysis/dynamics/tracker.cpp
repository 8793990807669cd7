// Coasting and taking windows. What is made of a window is in tracker_verdicts.cpp.
#include "analysis/dynamics/tracker.hpp"

namespace ceifa {
namespace {

/// A window of a flow is widened until it holds a few oscillations, up to this many times.
constexpr std::size_t most_widenings = 60;
constexpr std::size_t fewest_crossings = 8;
constexpr double samples_per_oscillation = 40;

}  // namespace

Tracker::Tracker(const Tracking& tracking, Numbers values, const Numbers& initial, double beat)
    : tracking_(tracking),
      values_(std::move(values)),
      size_(initial.size()),
      beat_(beat),
      stretch_{initial, Numbers(size_)} {
  for (const double x : initial) {
    peaks_.push_back(std::abs(x));
    scales_.push_back(x != 0 ? std::abs(x) : 1);
    held_.push_back(x == 0), emptied_.push_back(x == 0);
    mortal_.push_back(x > 0);
  }
  reach_ = tracking.rests != nullptr ? magnitudes(tracking.rests->whole().residual.tape(), values_, initial).to
                                     : 1e20 * std::max(1.0, largest_magnitude(initial));
  if (beat_ > 0 || tracking.rests == nullptr) return;
  const Linearised at = tracking.rests->whole().residual(values_, initial);
  const double fastest = fastest_rate(eigenvalues(at.slopes));
  window_ = fastest > 0 ? 10 / fastest : 1;
}

std::size_t Tracker::coast_length() const { return std::size_t{is_plain_map() ? 256U : 6U} << (2 * round_); }

DisturbedMaps::Job Tracker::job() {
  for (std::size_t i = 0; i < size_; ++i) {
    const double seed = round_ < 2 ? scales_[i] * (1 + std::sin(static_cast<double>(i))) : stretch_.disturbance[i];
    stretch_.disturbance[i] = held_[i] ? 0 : seed;
  }
  return {values_, scales_, &stretch_};
}

void Tracker::coast() {
  constexpr std::size_t turns_in_a_run = 3;
  const double turn = beat_ > 0 ? beat_ : oscillation_;
  const double duration = turn * static_cast<double>(coast_length());
  if (turn == 0) return;
  // Only a flow with three free states or a forcing can be chaotic.
  if (free_states(held_).size() > 2 || tracking_.rests == nullptr) {
    job();
    tracking_.flight.disturb(values_, stretch_, scales_, tracking_.from, turns_in_a_run * turn,
                             coast_length() / turns_in_a_run);
    return arrive(duration);
  }
  stretch_.outcome =
      tracking_.flight.sample(values_, stretch_.states, Numbers{tracking_.from, tracking_.from + duration});
  stretch_.growth = not_a_number;
  arrive(duration);
}

void Tracker::arrive(double duration) {
  ++round_;
  // A slope without a value spoils only the exponent. If the states themselves fail, the window will say so.
  if (stretch_.outcome.status != Outcome::Status::done) {
    stretch_.outcome =
        tracking_.flight.sample(values_, stretch_.states, Numbers{tracking_.from, tracking_.from + duration});
    stretch_.growth = not_a_number;
  }
  earlier_exponent_ = std::exchange(exponent_, stretch_.growth / duration);
  absorb(stretch_.outcome);
}

bool Tracker::absorb(const Outcome& outcome) {
  if (outcome.status == Outcome::Status::unbounded) return conclude("unbounded"), false;
  if (outcome.status != Outcome::Status::done) throw Error(outcome.message);
  for (std::size_t i = 0; i < size_; ++i) {
    stretch_.states[i] = outcome.last[i];
    // A state that is zero only because it is too small for a number is not held: it might come back.
    held_[i] = emptied_[i] = outcome.last[i] == 0 && (emptied_[i] || !std::isnan(outcome.extinct_at[i]));
    underflowed_ =
        underflowed_ || (outcome.last[i] == 0 && !held_[i] &&
                         (tracking_.flight.system().dynamics == Dynamics::flow || !outcome.warnings.empty()));
  }
  return true;
}

bool Tracker::take_window() {
  const std::size_t beats = std::clamp<std::size_t>(coast_length() / 16, 16, is_plain_map() ? 2048 : 128);
  const auto samples =
      static_cast<std::size_t>(oscillation_ > 0 ? samples_per_oscillation * window_ / oscillation_ : 600);
  times_ = beat_ > 0 ? evenly(tracking_.from, tracking_.from + beat_ * static_cast<double>(beats), beats + 1)
                     : evenly(tracking_.from, tracking_.from + window_, std::clamp<std::size_t>(samples, 600, 5000));
  Outcome outcome = tracking_.flight.sample(values_, stretch_.states, times_);
  if (!absorb(outcome)) return false;
  rows_ = std::move(outcome.rows);
  seen_before_ = std::exchange(seen_, {Numbers(size_, infinity), Numbers(size_, -infinity)});
  for (std::size_t k = 0; k < times_.size(); ++k) {
    for (std::size_t i = 0; i < size_; ++i) {
      const double x = row(k)[i];
      peaks_[i] = std::max(peaks_[i], std::abs(x));
      if (x < -1e-9 * peaks_[i]) mortal_[i] = false;
      if (4 * k >= times_.size()) seen_.low[i] = std::min(seen_.low[i], x), seen_.high[i] = std::max(seen_.high[i], x);
    }
  }
  for (std::size_t i = 0; i < size_; ++i) {
    const double size = std::max(-seen_.low[i], seen_.high[i]);
    held_[i] = held_[i] && size == 0;
    scales_[i] = peaks_[i] > 0 ? std::max(size, 1e-6 * peaks_[i]) : 1;
  }
  if (largest_magnitude(scales_) > 1e12 * reach_) return conclude("unbounded"), false;
  return true;
}

std::vector<Tracker::Mark> Tracker::crossings(std::size_t state) const {
  const double level = seen_.low[state] / 2 + seen_.high[state] / 2;
  std::vector<Mark> marks;
  for (std::size_t k = 1; k < times_.size() && seen_.high[state] - level > 1e-8 * scales_[state]; ++k) {
    const double before = row(k - 1)[state];
    if (!(before < level && row(k)[state] >= level)) continue;
    const double share = (level - before) / (row(k)[state] - before);
    marks.push_back(
        {std::lerp(times_[k - 1], times_[k], share), moved(row(k - 1), share, moved(row(k), -1, row(k - 1)))});
  }
  return marks;
}

// The state that crosses its middle most often sets the pace. False while the window holds too few oscillations.
bool Tracker::choose_window() {
  std::size_t most = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    const std::size_t count = crossings(i).size();
    if (count > most + most / 4) most = count, section_ = i;
  }
  if (most < fewest_crossings) {
    window_ *= 3;
    oscillation_ = 0;
    if (++widenings_ > most_widenings)
      give_up("the run keeps slowing down without coming to rest, as it does near a cycle of saddles");
    return false;
  }
  oscillation_ = window_ / static_cast<double>(most);
  window_ = oscillation_ * (round_ < 3 ? 20 : 100);
  return true;
}

void Tracker::look() {
  if (decided_ || !take_window() || try_rest()) return;
  if (beat_ == 0 && !choose_window()) return;
  if (!try_cycle()) try_irregular();
}

}  // namespace ceifa
