#include "methods/inference/msy_reader.hpp"

#include "methods/harvesting/surplus_production.hpp"

namespace ceifa {

MsyReader::MsyReader(HarvestControl control, PiecewiseProblem problem, const Solvers& solvers)
    : control_(std::move(control)), present_(present_states(control_.model->assembly)), solver_(std::move(problem)) {
  if (depends_on_time(control_.model->system)) orbit_.emplace(control_.model->system, solvers);
}

Numbers MsyReader::values_without_harvest(const Case& asked) const {
  const BoundModel& model = *control_.model;
  const std::size_t count = model.system.parameters.size();
  const Numbers fitted = copy_of(asked.values.last(count - present_.size() - 1));
  Numbers values = fitted;
  values.resize(count);
  const Numbers states = asked.present_states.empty() && !present_.empty() ? model.initial(values, asked.times.front())
                                                                           : copy_of(asked.present_states);
  for (std::size_t k = 0; k < present_.size(); ++k) values[fitted.size() + k] = states[present_[k]];
  return values;
}

// A point of the curve is the state at t = 0, and the orbit repeats in each unit of time.
Numbers MsyReader::season_of(const Sustained& point, Numbers values, View times) const {
  constexpr double date_rounding = 1e-9;
  if (!orbit_) return {};
  Numbers phases;
  for (const double time : times)
    phases.push_back(orbit_->time_step() > 0 ? 0 : std::max(0.0, time - std::floor(time + date_rounding)));
  const Numbers stops = orbit_->stops_for(0, phases);
  values.back() = point.intensity;
  const Outcome outcome = orbit_->run({values, {0, 1}, point.point.at, stops});
  const std::size_t column = orbit_->system().states.size() + HarvestControl::stock;
  Numbers season;
  for (const double phase : phases)
    season.push_back(succeeded(outcome) ? orbit_->reading_at(stops, phase).of(outcome, column) / point.stock()
                                        : not_a_number);
  return season;
}

MsyReference MsyReader::reference(const Case& asked, YieldCurve::Effort effort) const {
  using Lack = MsyReference::Lack;
  const Numbers values = values_without_harvest(asked);
  if (effort == YieldCurve::Effort::quick && !orbit_ && has_surplus_production_curve(solver_)) {
    const auto unharvested = YieldCurve::unharvested_point(solver_, values);
    if (const auto peak = unharvested ? peak_of_surplus_production(solver_, values, *unharvested) : std::nullopt)
      return {peak->yield(), peak->stock(), unharvested->stock(), peak->intensity};
  }
  const YieldCurve curve(solver_, values, effort);
  if (curve.status() == YieldCurve::Status::no_stock) return {.lack = Lack::no_equilibrium};
  if (curve.status() == YieldCurve::Status::not_followed) return {.lack = Lack::not_followed};

  MsyReference found{.unharvested = curve.unharvested().stock()};
  if (orbit_ && found.unharvested > 0)
    found.season_unharvested = season_of(curve.unharvested(), values, asked.times.last(1))[0];
  const Sustained best = curve.greatest(HarvestControl::yield);
  if (!best.is_on_curve() || best.is_cut_off()) {
    found.lack = best.is_on_curve() ? Lack::still_rising : Lack::takes_nothing;
    return found;
  }
  found.msy = best.yield();
  found.stock_msy = best.stock();
  found.intensity_msy = best.intensity;
  found.season_at_msy = season_of(best, values, asked.times);
  if (effort == YieldCurve::Effort::thorough) found.doubts = std::make_shared<MsyDoubts>(curve, best, control_);
  return found;
}

double MsyReader::unharvested_stock(const Case& asked) const {
  const Numbers values = values_without_harvest(asked);
  const auto point = YieldCurve::unharvested_point(solver_, values);
  if (!point) return not_a_number;
  return orbit_ ? point->stock() * season_of(*point, values, asked.times.last(1))[0] : point->stock();
}

MsyReader::ProductionCurve MsyReader::production_curve(const Case& asked) const {
  ProductionCurve production;
  const YieldCurve curve(solver_, values_without_harvest(asked));
  if (curve.status() != YieldCurve::Status::found) return production;
  for (const Branch& branch : curve.branches().all()) {
    for (const CurvePoint& point : branch.path.points) {
      const Sustained sustained = curve.at(branch, point);
      production.stock.push_back(sustained.stock());
      production.yield.push_back(sustained.yield());
    }
    production.stock.push_back(not_a_number);
    production.yield.push_back(not_a_number);
  }
  return production;
}

}  // namespace ceifa
