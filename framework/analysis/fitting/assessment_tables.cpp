#include "analysis/ensembles/tally.hpp"
#include "analysis/fitting/assessment.hpp"

namespace ceifa {
namespace {

Names paths_of(const Assessment& fit) {
  Names paths;
  for (const Estimand& path : fit.estimands.paths) paths.push_back(path.path);
  return paths;
}

Table estimate_table(const Assessment& fit) {
  Table table("estimates", {"name", "estimate", "se", "lower", "upper", "bootstrap_lower", "bootstrap_upper"});
  for (std::size_t j = 0; j < fit.best.at.size(); ++j) {
    const Estimand& path = fit.estimands.paths[j];
    const Span spread = fit.interval([&](const Refit& refit) { return refit.values[j]; });
    table.add_row({path.path, path.value(fit.best.at[j]), path.slope(fit.best.at[j]) * std::sqrt(fit.covariance(j, j)),
                   fit.profiles[j].ends[0], fit.profiles[j].ends[1], spread.from, spread.to});
  }
  return table;
}

Table status_table(const Assessment& fit) {
  Table table("status", {"name", "estimate", "lower", "upper"});
  for (std::size_t k = 0; k < Status::names.size(); ++k) {
    const Span spread = fit.interval([&](const Refit& refit) { return refit.status.summary()[k]; });
    table.add_row({Status::names[k], fit.status.summary()[k], spread.from, spread.to});
  }
  return table;
}

Table history_table(const Assessment& fit) {
  Table table("history", {"t", "stock", "lower", "upper", "yield", "stock_status", "harvest_status"});
  for (std::size_t k = 0; k < fit.times.size(); ++k) {
    const Span spread = fit.interval([&](const Refit& refit) { return refit.status.stock[k]; });
    table.add_row({fit.times[k], fit.status.stock[k], spread.from, spread.to, fit.status.yield[k],
                   fit.status.stock_status(k), fit.status.harvest_status(k)});
  }
  return table;
}

void add_diagnostics(const Assessment& fit, std::vector<Table>& tables) {
  Table residuals("residuals", {"column", "t", "observed", "fitted", "residual"});
  Table columns("columns", {"column", "observations", "q", "sigma", "runs_test_p"});
  for (std::size_t k = 0; k < fit.data.columns.size(); ++k) {
    const Observed& column = fit.data.columns[k];
    const Score::Column& found = fit.best.columns[k];
    for (std::size_t i = 0; i < column.times.size(); ++i)
      residuals.add_row({column.name, column.times[i], column.values[i], found.fitted[i], found.residuals[i]});
    columns.add_row(
        {column.name, static_cast<double>(column.times.size()), found.q, found.sigma, runs_test(found.residuals)});
  }
  Table correlations("correlations", {"name", "other", "correlation"});
  Table profiles("profiles", {"name", "value", "rise"});
  const Names paths = paths_of(fit);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    for (std::size_t j = 0; j < paths.size(); ++j)
      correlations.add_row(
          {paths[i], paths[j], fit.covariance(i, j) / std::sqrt(fit.covariance(i, i) * fit.covariance(j, j))});
    for (const Score& point : fit.profiles[i].points)
      profiles.add_row({paths[i], fit.estimands.paths[i].value(point.at[i]), point.objective - fit.best.objective});
  }
  append(tables, {columns, residuals, correlations, profiles});
}

}  // namespace

Span Assessment::interval(const std::function<double(const Refit&)>& number) const {
  Numbers values;
  for (const Refit& refit : replicates) values.push_back(number(refit));
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(values);
  return {sorted_quantile(values, 0.025), sorted_quantile(values, 0.975)};
}

double Assessment::revision(const Refit& peel) const {
  const auto last =
      static_cast<std::size_t>(std::ranges::upper_bound(times, peel.last_time + 1e-9) - times.begin()) - 1;
  return peel.status.stock[last] / status.stock[last] - 1;
}

std::vector<Table> assessment_tables(const Assessment& assessment) {
  std::vector tables{estimate_table(assessment), history_table(assessment)};
  if (!std::isnan(assessment.status.unharvested)) tables.insert(tables.begin() + 1, status_table(assessment));
  add_diagnostics(assessment, tables);
  Table peels("retrospective", joined(joined({"last_time"}, paths_of(assessment)), {"revision"}));
  for (const Refit& peel : assessment.peels) {
    const Numbers row = joined(joined({peel.last_time}, peel.values), {assessment.revision(peel)});
    peels.add_row({row.begin(), row.end()});
  }
  Table replicates("bootstrap", joined(paths_of(assessment), Status::names));
  for (const Refit& refit : assessment.replicates) {
    const Numbers row = joined(refit.values, refit.status.summary());
    replicates.add_row({row.begin(), row.end()});
  }
  append(tables, {peels, replicates});
  std::erase_if(tables, [](const Table& table) { return table.rows() == 0; });
  return tables;
}

}  // namespace ceifa
