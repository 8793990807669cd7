#include "analysis/core/timeline.hpp"
#include "analysis/core/types.hpp"
#include "analysis/management/control_problem.hpp"
#include "numerics/halton.hpp"

namespace ceifa {
namespace {

using Shape = AnalysisKey::Shape;

constexpr std::size_t first_intervals = 20, most_intervals = 1280, most_map_steps = 5000, most_states = 50;
constexpr std::size_t starts = 10;
/// The objective has settled when halving the intervals adds less than this share; it may be reported as converged
/// up to `acceptable`.
constexpr double settled = 3e-5, acceptable = 2e-4;
/// By its gradient, no change of the controls within their bounds may promise more than this share.
constexpr double stationary = 5e-3;

Names control_paths(Request& request) {
  Names paths;
  for (const Item& entry : request.entries("control", "{harvest.E: {from: 0, to: 1}}")) {
    if (entry.key.starts_with("initial."))
      entry.key_place.fail(entry.key + " is a starting value, which cannot change in time. Use a `sweep` over it");
    request.claim(entry.key, entry.key_place);
    request.allow_varying(entry.key, entry.key_place, entry.find("from"));
    paths.push_back(entry.key);
  }
  if (paths.empty()) request.fail("control", request.path_of("control") + " is empty: give at least one path");
  return paths;
}

ModelPointer checked_model(const Request& request, const Names& paths) {
  ModelPointer model =
      request.model(paths, {.undriven = std::ranges::any_of(request.assembly().harvests, [&](const HarvestSite& site) {
                              return index_of(paths, site.intensity).has_value();
                            })});
  request.refuse_renewal(*model, "`reference_points` for the best steady harvest");
  if (model->system.states.size() > most_states)
    request.fail("type",
                 "the model is over the limit of " + std::to_string(most_states) + " states for optimal_control");
  return model;
}

class OptimalControl final : public Analysis {
 public:
  explicit OptimalControl(Request& request)
      : paths_(control_paths(request)),
        model_(checked_model(request, paths_)),
        timeline_(request, model_, 1),
        problem_(*model_, paths_.size(), request.formula(request.at("maximize"), request.path_of("maximize"), *model_),
                 request.find("terminal") != nullptr
                     ? request.formula(request.at("terminal"), request.path_of("terminal"), *model_)
                     : 0,
                 request.solvers(model_->system.dynamics, Purpose::repeated)) {
    for (const Item& entry : request.at("control").items)
      ranges_.push_back(request.range(entry, request.path_of("control." + entry.key), *model_));
  }

  Names value_names() const override {
    return joined({"objective", "converged", "intervals", "last_change"},
                  prefixed("final_", state_names(model_->system)));
  }
  void check(View outer) const override { settle(outer); }

  void run(View outer, const Workplace& workplace, Findings& findings) const override {
    ControlProblem::Setting setting = settle(outer);
    const Span span{setting.times[0], setting.times[1]};
    const auto finest = is_map() ? static_cast<std::size_t>(std::lround(span.to - span.from)) : most_intervals;
    setting.times = edges(span, std::min(first_intervals, finest));
    std::vector<Minimum> plans = first_plans(setting, workplace.workers);
    double change = 0;
    while (setting.times.size() - 1 < finest) {
      const Numbers coarse =
          std::exchange(setting.times, edges(span, std::min(2 * (setting.times.size() - 1), finest)));
      const double before = plans[0].value;
      plans.resize(std::min<std::size_t>(plans.size(), coarse.size() < 4 * first_intervals ? 2 : 1));
      workplace.workers.each(plans.size(), [&](std::size_t k) {
        plans[k] = improved(setting, resampled(plans[k].point, coarse, setting.times));
      });
      std::ranges::stable_sort(plans, {}, &Minimum::value);
      change = is_map() || before == plans[0].value ? 0 : std::abs((before - plans[0].value) / plans[0].value);
      // A switch that happens to lie on the coarser grids gains nothing at first, so there are always a few halvings.
      if (change < settled && coarse.size() > 4 * first_intervals && !is_map()) break;
    }
    report(setting, plans[0], change, findings);
    if (workplace.tables) describe(setting, plans[0].point, findings);
  }

 private:
  bool is_map() const { return model_->system.dynamics == Dynamics::map; }

  ControlProblem::Setting settle(View outer) const {
    ControlProblem::Setting setting{model_->values(outer), {}, {}, {}};
    const Span span = timeline_.span(setting.values);
    if (span.to == span.from) throw Error("`until` must be after the start");
    if (is_map() && span.to - span.from > most_map_steps)
      throw Error("the run is over the limit of " + std::to_string(most_map_steps) + " steps for optimal_control");
    setting.times = {span.from, span.to};
    setting.initial = model_->initial(setting.values, span.from);
    for (const QuantityRange& range : ranges_) setting.ranges.push_back(range(setting.values));
    for (const double share : {0.0, 1.0}) model_->check(problem_.values_in(setting, Numbers(paths_.size(), share), 0));
    return setting;
  }

  Numbers edges(Span span, std::size_t intervals) const {
    Numbers times = evenly(span.from, span.to, intervals + 1);
    for (double& time : times) time = is_map() ? span.from + std::round(time - span.from) : time;
    return times;
  }

  Numbers resampled(View plan, const Numbers& coarse, const Numbers& fine) const {
    Numbers result;
    for (std::size_t k = 0; k + 1 < fine.size(); ++k) {
      const auto interval =
          static_cast<std::size_t>(std::ranges::upper_bound(coarse, fine[k] / 2 + fine[k + 1] / 2) - coarse.begin()) -
          1;
      for (const double share : plan.subspan(interval * paths_.size(), paths_.size())) result.push_back(share);
    }
    return result;
  }

  /// The value is minus the objective. The optimiser sees it scaled so that the gradient in one control is about 1.
  Minimum improved(const ControlProblem::Setting& setting, const Numbers& start) const {
    double scale = 1;
    const Objective loss = [&](View plan, std::span<double> gradient) {
      try {
        const double value = problem_.objective(setting, plan, gradient);
        for (double& slope : gradient) slope *= -scale;
        return -scale * value;
      } catch (const Error&) {
        return infinity;
      }
    };
    Numbers gradient(start.size());
    Minimum best{start, loss(start, gradient)};
    const auto count = static_cast<double>(start.size());
    for (int round = 0; round < 4 && best.value < infinity; ++round) {
      const double size = std::max(std::abs(best.value), largest_magnitude(gradient));
      if (!(size > 0)) break;
      scale = count / size;
      const Minimum found = minimise(loss, best.point, Numbers(start.size(), 0), Numbers(start.size(), 1),
                                     1e-10 * count, start.size() > 300 ? 150 : 400);
      const double gain = best.value - found.value / scale;
      if (gain > 0) best = {found.point, found.value / scale};
      if (!(gain > 1e-7 * size)) break;
    }
    return best;
  }

  /// Steady controls of several sizes, and some that vary: the best two that differ.
  std::vector<Minimum> first_plans(const ControlProblem::Setting& setting, const Workers& workers) const {
    const std::size_t size = (setting.times.size() - 1) * paths_.size();
    std::vector<Minimum> plans(starts);
    workers.each(starts, [&](std::size_t k) {
      constexpr std::array levels{0.3, 0.0, 0.03, 0.1, 0.6, 0.95};
      Numbers plan;
      for (std::size_t i = 0; i < size; ++i)
        plan.push_back(k < levels.size() ? levels[k] : halton(k * size + i, k) * halton(k, i % paths_.size()));
      plans[k] = improved(setting, plan);
    });
    std::ranges::stable_sort(plans, {}, &Minimum::value);
    if (plans[0].value == infinity) {
      Numbers gradient(size);
      problem_.objective(setting, plans[0].point, gradient);
      throw Error("the objective is not a finite number for any of the controls that were tried");
    }
    const auto alike = [](const Minimum& a, const Minimum& b) {
      return std::abs(a.value - b.value) <= 1e-6 * std::abs(a.value);
    };
    plans.erase(std::unique(plans.begin(), plans.end(), alike), plans.end());
    return plans;
  }

  void report(const ControlProblem::Setting& setting, const Minimum& best, double change, Findings& findings) const {
    Numbers gradient(best.point.size());
    const double objective = problem_.objective(setting, best.point, gradient);
    double promise = 0;
    for (std::size_t i = 0; i < gradient.size(); ++i)
      promise += std::abs(gradient[i]) * (gradient[i] > 0 ? 1 - best.point[i] : best.point[i]);
    const bool is_stationary = promise <= stationary * std::abs(objective);
    findings.set("objective", objective);
    findings.set("converged", is_stationary && change < acceptable);
    findings.set("intervals", static_cast<double>(setting.times.size() - 1));
    findings.set("last_change", change);
    const Numbers last = problem_.trajectory(setting, best.point).back();
    for (std::size_t i = 0; i < model_->system.states.size(); ++i)
      findings.set("final_" + model_->system.states[i].name, last[i]);
    findings.notes.emplace_back("The controls reach this objective, and are the best found from " +
                                std::to_string(starts) + " starts; that no other plan does better is not proved.");
    if (change >= acceptable)
      findings.warn("the objective has not converged: halving the intervals last added a share of " +
                    rounded_text(change, 2) + ". The best control may switch ever faster; try a shorter run");
    if (!is_stationary)
      findings.warn(
          "the search has not converged: it stopped where the gradient still promises a gain. That is usual at a "
          "corner, as where the stock is just emptied or a closure reached; the objective is a lower bound");
  }

  void describe(const ControlProblem::Setting& setting, View plan, Findings& findings) const {
    const Names variables = model_->system.variable_names();
    const std::vector<Numbers> rows = problem_.trajectory(setting, plan);
    Numbers flat;
    for (const Numbers& row : rows) append(flat, row);
    Table table = trajectory_table(variables, setting.times, flat);
    Table states = table;
    states.columns.erase(states.columns.begin() + 1 + std::ssize(model_->system.states), states.columns.end());
    Figure figure = time_figure(states, model_->system.states.size(), model_->system.dynamics);
    figure.caption = "The best controls, and the states that they bring about.";
    for (std::size_t c = 0; c < paths_.size(); ++c) {
      Column column{paths_[c]};
      Series steps{Mark::line, 3};
      for (std::size_t k = 0; k + 1 < rows.size(); ++k) {
        column.numbers.push_back(problem_.values_in(setting, plan, k)[setting.values.size() - paths_.size() + c]);
        steps.add(setting.times[k], column.numbers.back()), steps.add(setting.times[k + 1], column.numbers.back());
      }
      column.numbers.push_back(column.numbers.back());
      table.columns.push_back(column);
      if (figure.panels.size() < most_panels) figure.panels.push_back({{"time"}, {paths_[c]}, {steps}});
    }
    findings.tables.push_back(table);
    findings.figures.push_back(figure);
  }

  Names paths_;
  ModelPointer model_;
  Timeline timeline_;
  ControlProblem problem_;
  std::vector<QuantityRange> ranges_;
};

}  // namespace

AnalysisType optimal_control_type() {
  return {
      "optimal_control",
      "The paths over time that maximise any objective, for any flow or map",
      {required_key("control", Shape::map, "for each controlled path, its range {from, to}"),
       required_key("maximize", Shape::number, "a formula to integrate over time, or to sum over the steps of a map"),
       {"terminal", Shape::number, "a formula of the last states to add"},
       until_key(),
       from_key(),
       solver_key()},
      construct<OptimalControl>};
}

}  // namespace ceifa
