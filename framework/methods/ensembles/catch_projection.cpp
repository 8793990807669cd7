#include "methods/ensembles/catch_projection.hpp"

#include "changes/scaled_harvest.hpp"
#include "changes/system_changes.hpp"
#include "numerics/vectors.hpp"

namespace ceifa {

System CatchProjection::system_of(const BoundModel& model, Expr stock, const Exprs& further) {
  std::vector<Reported> outputs{{"stock", model.resolve(stock)}};
  for (const Expr formula : further)
    outputs.push_back({"output " + std::to_string(outputs.size()), model.resolve(formula)});
  return reporting(model.system, outputs, {reported(model.system, "yield")});
}

CatchProjection::CatchProjection(const Ensemble& ensemble, std::size_t samples, const YearlyRule& rule,
                                 const Workers& workers, const Adjustment& adjust, const Checkpoint* start)
    : stocks(ensemble.times.size() - (start != nullptr ? start->year : 0), Numbers(samples, not_a_number)),
      catches(stocks.begin() + 1, stocks.end()),
      further(ensemble.simulator.system().outputs.size() - 1, stocks),
      end{ensemble.times.size() - 1, std::vector<Numbers>(samples)} {
  const std::size_t first = ensemble.times.size() - stocks.size();
  const System& system = ensemble.simulator.system();
  const Tape stock_of(system.parameters, joined({current_time()}, system.state_symbols()),
                      Exprs{system.fully_harvested(system.outputs[0].value)});
  const std::size_t intensity = position_of(system.parameters, symbol(effort_path)).value_or(0);
  const std::optional<std::size_t> quota = position_of(system.parameters, symbol(quota_path));
  const std::size_t stock_column = system.states.size();
  const std::size_t yield_column = stock_column + system.outputs.size();

  workers.each(samples, [&](std::size_t sample) {
    check_interrupt();
    Run run;
    ensemble.prepare(sample, run);
    if (start != nullptr) {
      if (start->states[sample].empty()) return;
      run.initial = start->states[sample];
      run.times = run.times.subspan(first);
      run.from = run.times.front();
    }
    Numbers states = run.initial;
    const auto decide = [&](std::size_t year, std::span<double> parameters) {
      const double stock = stock_of.evaluate(parameters, joined({ensemble.times[year]}, states))[0];
      const YearlyHarvest harvest = rule(sample, year, stock);
      parameters[intensity] = harvest.intensity;
      if (quota) parameters[*quota] = harvest.quota;
    };
    decide(first, run.parameters);
    run.shock = [&, noise = run.shock](std::size_t year, std::span<double> values) {
      if (noise) noise(first + year, values);
      if (adjust) adjust(sample, first + year, values);
      states.assign(values.begin(), values.end());
    };
    run.redraw = [&, remember = run.redraw](std::size_t year, std::span<double> parameters) {
      if (remember) remember(first + year, parameters);
      if (year + 1 < catches.size()) decide(first + year + 1, parameters);
    };

    ensemble.simulator.solve({&run, 1});
    if (succeeded(run.outcome)) end.states[sample] = copy_of(View(run.outcome.last).first(stock_column));
    for (std::size_t year = 0; year < stocks.size() && succeeded(run.outcome); ++year) {
      const View row = row_of(run.outcome, year);
      stocks[year][sample] = row[stock_column];
      for (std::size_t k = 0; k < further.size(); ++k) further[k][year][sample] = row[stock_column + 1 + k];
      if (year > 0) catches[year - 1][sample] = row[yield_column] - row_of(run.outcome, year - 1)[yield_column];
    }
  });
}

double ices_harvest_status(double stock_status) {
  constexpr double trigger = 0.5;
  return stock_status < ices_limit ? 0 : std::min(1.0, stock_status / trigger);
}

}  // namespace ceifa
