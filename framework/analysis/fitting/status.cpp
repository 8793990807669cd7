#include "analysis/fitting/status.hpp"

namespace ceifa {

Numbers Status::summary() const {
  std::size_t last = stock.size() - 1;
  while (last > 0 && std::isnan(yield[last])) --last;
  return {
      msy, stock_msy, unharvested, stock.back() / unharvested, stock_status(stock.size() - 1), harvest_status(last)};
}

// The stock is the one that is harvested. If there are several, or none, it is the first state and has no MSY.
Exprs Assessor::formulas(const Request& request, const BoundModel& model, const Names& paths,
                         const Observations& data) {
  const std::vector<HarvestSite> sites = harvested(model.assembly.harvests);
  const bool has_one = !sites.empty() && std::ranges::all_of(sites, [&](const HarvestSite& site) {
    return site.fishery == sites[0].fishery;
  });
  const Expr stock = has_one ? model.resolve(sites[0].stock) : model.system.states[0].symbol;
  stock_name_ = stock.node().op == Op::symbol ? stock.node().name : "stock";
  if (has_one) {
    const Lever lever = effort_lever(request, sites[0], paths);
    if (!depends_on_time(lever.model->system)) rests_ = std::make_unique<RestPoints>(lever.model, 1);
  }
  Exprs all{stock, model.system.output("yield").value_or(not_a_number)};
  for (const Observed& column : data.columns) all.push_back(column.of);
  return all;
}

Assessor::Assessor(const Request& request, const ModelPointer& model, const Names& paths, const Observations& data)
    : from_(data.from),
      columns_(data.columns.size()),
      predictor_(model, formulas(request, *model, paths, data), 0,
                 request.solvers(model->system.dynamics, Purpose::repeated)) {}

Status Assessor::history(const Numbers& values, View times) const {
  const Numbers stops = predictor_.stops(from_, Numbers(times.begin(), times.end()));
  Run run;
  run.parameters = values;
  run.times = stops;
  predictor_.run(run, false);
  const bool done = run.outcome.status == Outcome::Status::done;
  const auto series = [&](std::size_t formula) {
    Numbers numbers;
    for (const double time : times)
      numbers.push_back(done ? predictor_.read(run, time, predictor_.states() + formula) : not_a_number);
    return numbers;
  };
  Status status{series(0), series(1), {}, {}};
  for (std::size_t k = 0; k < columns_; ++k) status.model.push_back(series(2 + k));
  if (done)
    status.end_states.assign(run.outcome.last.begin(),
                             run.outcome.last.begin() + static_cast<std::ptrdiff_t>(predictor_.states()));
  return status;
}

void Assessor::add_reference_points(const Numbers& values, bool quick, Status& status) const {
  if (!rests_) return;
  try {
    const YieldCurve curve(*rests_, joined(values, {0}), quick);
    const Sustained best = curve.greatest(Lever::yield);
    status.unharvested = curve.unharvested()[Lever::stock];
    if (!best.is_cut_off()) status.msy = best[Lever::yield], status.stock_msy = best[Lever::stock];
  } catch (const Error&) {
    // With these values the stock has no equilibrium, so there are no reference points.
    return;
  }
}

}  // namespace ceifa
