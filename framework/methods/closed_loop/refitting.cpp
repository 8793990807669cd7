#include "methods/closed_loop/refitting.hpp"

#include "methods/inference/fit_diagnostics.hpp"
#include "methods/inference/maximum_likelihood.hpp"
#include "numerics/levenberg_marquardt.hpp"

namespace ceifa {
namespace {

/// This gain leaves the estimates within a thousandth of their standard errors.
constexpr LevenbergMarquardtOptions refit_search{.least_gain = 1e-7, .most_steps = 100};

bool is_proper_optimum(Likelihood& likelihood, const Evaluation& optimum) {
  if (!optimum.exists() || optimum.is_suspect) return false;
  return (!likelihood.is_costly() && is_plainly_an_optimum(likelihood.estimands(), optimum)) ||
         FitDiagnostics(likelihood, likelihood.estimands(), optimum).has_converged();
}

}  // namespace

Refitting::Refitting(Setting setting, const DynamicsKind& kind, std::shared_ptr<const FitRecipe> recipe)
    : setting_(std::move(setting)),
      recipe_(std::move(recipe)),
      observed_(setting_.model, setting_.data.predictions(), setting_.model->system.parameters.size() - setting_.years,
                recipe_->solvers) {
  Observations extent{.columns = {}, .from = setting_.data.from};
  for (std::size_t year = 0; year < setting_.years; ++year) {
    extent.until = setting_.data.until + static_cast<double>(year);
    histories_.emplace_back(setting_.model, setting_.stock, extent, recipe_->solvers, recipe_->reader->msy(), true);
  }
  if (recipe_->noisy.empty()) return;
  const Numbers values = setting_.model->values(Numbers(setting_.years));
  transition_ = kind.transition(observed_.plain.system(), {recipe_->noisy,
                                                           setting_.data.in_logarithms(),
                                                           values.size() - setting_.years,
                                                           recipe_->solvers,
                                                           values,
                                                           {extent.from, extent.until}});
}

bool Refitting::reaches_the_end(double control) const {
  const Numbers harvests(setting_.years, setting_.follows_control ? control : 0);
  return histories_.back().history(recipe_->estimands.values(harvests, recipe_->best)).has_run();
}

std::optional<Observations> Refitting::data_so_far(const Monitoring& monitoring, const ObservedHistory& history,
                                                   std::size_t year) const {
  // Real data of the year that starts at t are as late as those that the loop would make at t.
  const double newest_year = static_cast<double>(year) - static_cast<double>(monitoring.delay());
  Observations data = setting_.data.up_to(setting_.data.until + newest_year + 1 - Observations::time_rounding);
  if (data.count() == 0) return std::nullopt;
  data.until += static_cast<double>(year);
  for (std::size_t k = 0; k < data.columns.size(); ++k) {
    const auto survey = setting_.surveys[k];
    if (!survey) continue;
    Observed& column = data.columns[k];
    for (std::ptrdiff_t seen_in = 0; seen_in <= monitoring.newest_year(*survey, year); ++seen_in) {
      const double time = setting_.data.until + static_cast<double>(seen_in);
      if (!column.times.empty() && time < column.times.back() + Observations::time_rounding) continue;
      const double value = monitoring.reading(history, *survey, seen_in);
      if (!is_in_support(value, column.form().support) || !std::isfinite(column.on_error_scale(value)))
        return std::nullopt;
      column.add_like_the_last(time, value);
    }
    data.settle_composition(k);
  }
  return data;
}

// A year's data seldom move the optimum far. But the last estimates may not even bear the new catch, and then the
// search begins afresh.
std::optional<Evaluation> Refitting::converged_optimum(Likelihood& likelihood, View start) const {
  constexpr std::size_t fresh_starts = 6;
  const Evaluation nearest = levenberg_marquardt(likelihood, start, refit_search);
  if (is_proper_optimum(likelihood, nearest)) return nearest;

  const bool by_stages = recipe_->may_cycle && !likelihood.has_process_error();
  const std::vector<Evaluation> optima = likelihood_optima(likelihood, {fresh_starts, by_stages}, Workers());
  if (optima.empty() || optima[0].value > nearest.value + tied_objectives) return std::nullopt;
  likelihood.resume(optima[0]);
  if (!is_proper_optimum(likelihood, optima[0])) return std::nullopt;
  return optima[0];
}

std::optional<Refitting::Found> Refitting::refit(const Monitoring& monitoring, const ObservedHistory& history,
                                                 std::size_t year, Numbers& point) const {
  auto data = data_so_far(monitoring, history, year);
  if (!data) return std::nullopt;
  Numbers harvests = setting_.follows_control ? history.controls : history.catches;
  harvests.resize(setting_.years, harvests.empty() ? 0 : harvests.back());  // No run reads those that are yet to come.

  Likelihood likelihood(observed_, recipe_->estimands, harvests, std::move(*data), transition_.get());
  const auto optimum = converged_optimum(likelihood, point);
  if (!optimum) return std::nullopt;
  likelihood.resume(*optimum);
  const FitPoint best = likelihood.fit_at(
      optimum->at, likelihood.has_process_error() ? Objective::Wanted::derivatives : Objective::Wanted::value);
  if (!best.evaluation.exists()) return std::nullopt;

  const FittedRun& run = best.runs[0];
  const Numbers& values = run.values;
  StockStatus status = histories_[year].history(values, run.process);
  if (!status.has_run()) return std::nullopt;
  if (setting_.wants_reference_points) histories_[year].add_reference_points(values, YieldCurve::Effort::quick, status);
  point = optimum->at;
  return Found{reported_estimates(likelihood.data(), View(values).subspan(setting_.years), run.scales), best.nll,
               status.summary(), status.stock.back(), status.end_states};
}

}  // namespace ceifa
