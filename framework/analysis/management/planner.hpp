#pragma once

#include "analysis/management/economics.hpp"
#include "numerics/roots.hpp"

namespace ceifa {

/// For ever is this many times the inverse of the discount rate.
inline constexpr double ever = 36;

/// A stretch of one intensity. A `held` one keeps the stock where it is.
struct Spell {
  double intensity, start, duration, stock;
  bool held = false;
};

/// The runs of one stock under a steady intensity, with the discounted profit as their total.
class SteadyRunner {
 public:
  SteadyRunner(const BoundModel& model, Solvers solvers)
      : solvers_(std::move(solvers)),
        falling_(valued(model), {.limits = {{0, level()}}}),
        rising_(valued(model), {.limits = {{0, level(), true}}}) {}

  Outcome run(Numbers values, const Spell& phase, double target = -1, View times = {}) const {
    values.back() = phase.intensity;
    Run run;
    run.problem = target > phase.stock ? &rising_ : &falling_;
    run.parameters = joined(std::move(values), {target});
    run.initial = {phase.stock};
    run.until = phase.duration;
    run.times = times;
    run.tolerance = 1e-12;
    solvers_.solve_or_throw(run);
    return run.outcome;
  }

 private:
  static Expr level() { return symbol("\nlevel"); }
  static System valued(const BoundModel& model) {
    System system = model.system;
    system.parameters.push_back(level());
    system.totals = {{"discounted profit", exp(-model.economics.value_or(Economics()).discount * current_time()) *
                                               system.outputs[Lever::profit].value}};
    return system;
  }

  Solvers solvers_;
  Problem falling_, rising_;
};

/// The most rapid approach for one set of values.
class Planner {
 public:
  Planner(const SteadyRunner& runner, Numbers values, const EconomicPoints& economics, double most, double horizon,
          double patience)
      : runner_(runner),
        values_(std::move(values)),
        target_(economics.optimal),
        discount_(economics.discount),
        most_(economics.pays ? most : 0),
        horizon_(horizon),
        span_(horizon < infinity ? horizon
              : discount_ > 0    ? std::max(ever / discount_, patience)
                                 : patience) {}

  bool can_hold() const { return target_.intensity <= most_ && target_[Lever::stock] > 0; }

  double value(const Spell& phase) const {
    const double annuity = discount_ > 0 ? -std::expm1(-discount_ * phase.duration) / discount_ : phase.duration;
    return std::exp(-discount_ * phase.start) *
           (phase.held ? annuity * target_[Lever::profit] : runner_.run(values_, phase).last.back());
  }

  double value(const std::vector<Spell>& phases) const {
    double sum = 0;
    for (const Spell& phase : phases) sum += value(phase);
    return sum;
  }

  Spell steady(double intensity, double stock) const { return {intensity, 0, span_, stock}; }

  /// Sets `arrival`, or leaves it NaN if the optimal stock is never reached.
  std::vector<Spell> plan(double stock, double& arrival) const {
    const double goal = target_[Lever::stock];
    const bool rests_first = stock < goal;
    Spell approach = steady(rests_first ? 0 : most_, stock);
    const Outcome outcome = runner_.run(values_, approach, goal);
    arrival = most_ == 0 ? not_a_number : goal > 0 ? outcome.limit_reached_at : outcome.extinct_at[0];
    if (!std::isnan(arrival) && (can_hold() || rests_first)) approach.duration = arrival;
    std::vector<Spell> phases{approach};
    if (approach.duration < span_) append(phases, after_arrival(arrival));
    if (!rests_first || most_ == 0) return phases;
    // A stock that cannot recover is fished while that pays.
    const auto salvage = [&](double length) {
      return std::vector<Spell>{{most_, 0, length, stock},
                                {0, length, span_ - length, runner_.run(values_, {most_, 0, length, stock}).last[0]}};
    };
    if (std::isnan(arrival) && outcome.last[0] < stock)
      return salvage(best_duration([&](double time) { return value(salvage(time)); }, span_));
    // If time is short, or the stock will overshoot or not recover, it pays to start before it gets there.
    const auto early = [&](double start) {
      return std::vector<Spell>{{0, 0, start, stock},
                                {most_, start, span_ - start, runner_.run(values_, {0, 0, start, stock}).last[0]}};
    };
    const double start = best_duration([&](double time) { return value(early(time)); }, approach.duration);
    if (value(early(start)) <= value(phases) + 1e-9 * std::abs(value(phases))) return phases;
    if (can_hold() || !(arrival < span_)) arrival = not_a_number;
    if (!std::isnan(arrival)) arrival = start + runner_.run(values_, early(start)[1], goal).limit_reached_at;
    return early(start);
  }

 private:
  /// The best of a scan that is finest near zero, refined.
  static double best_duration(const ScalarFunction& worth, double longest) {
    Numbers scan{0};
    for (int k = 70; k >= 0; --k) scan.push_back(longest * std::pow(0.8, k));
    const auto best = std::ranges::max_element(scan, {}, worth);
    const double found = find_minimum([&](double time) { return -worth(time); }, *(best - (best != scan.begin())),
                                      *(best + (best + 1 != scan.end())))
                             .first;
    return worth(found) > worth(*best) ? found : *best;
  }

  std::vector<Spell> after_arrival(double arrival) const {
    const double goal = target_[Lever::stock];
    if (!can_hold()) return {{most_, arrival, span_ - arrival, goal}};
    // What the last spell of full effort adds to holding on, valued at the last date.
    const auto gain = [&](double length) {
      return std::exp(discount_ * length) * (value({most_, 0, length, goal}) - value({0, 0, length, goal, true}));
    };
    const double last =
        horizon_ < infinity
            ? best_duration(gain, std::min(span_ - arrival, discount_ > 0 ? ever / discount_ : infinity))
            : 0;
    std::vector<Spell> phases{{target_.intensity, arrival, span_ - arrival - last, goal, true}};
    if (last > 0) phases.push_back({most_, span_ - last, last, goal});
    return phases;
  }

  const SteadyRunner& runner_;
  Numbers values_;
  Sustained target_;
  double discount_, most_, horizon_, span_;
};

}  // namespace ceifa
