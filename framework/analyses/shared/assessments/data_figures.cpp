#include "analyses/shared/assessments/fit_drawing.hpp"
#include "analyses/shared/assessments/fit_report.hpp"
#include "methods/inference/group_values.hpp"

namespace ceifa {
namespace {

/// Of a relation: the first other column that it reads, or else the one series that it follows. Nothing for the time.
std::optional<std::pair<std::string, Numbers>> driver_of(const Assessment& fit, const Observed& column) {
  if (!fit.is_a_relation) return std::nullopt;
  if (!column.is_fitted_by_a_curve && !column.covariate_names.empty())
    return {{column.covariate_names[0], column.covariates[0]}};
  const Exprs series = uses_of(Op::lookup, column.predictions);
  if (series.size() != 1) return std::nullopt;
  Numbers values;
  for (const double time : column.times) values.push_back(series[0].node().steps->at(time));
  return {{series[0].node().steps->name, values}};
}

Panel data_panel(const Assessment& fit, std::size_t k) {
  const Observed& column = fit.data().columns[k];
  const std::size_t group = k / fit.data().columns_of_a_group();
  const std::size_t own = k % fit.data().columns_of_a_group();
  const Numbers& times = fit.histories.readers[group]->times();
  const auto driver = driver_of(fit, column);
  Panel panel{{driver ? driver->first : fit.data().axis.empty() ? "time" : fit.data().axis}, {column.name}};
  panel.title = column.group;

  // What is out of a sample is shown as a share of it.
  const Numbers* sizes = column.sample_sizes();
  const auto as_shown = [&](double value, std::size_t row) { return sizes != nullptr ? value / (*sizes)[row] : value; };
  Series points{Mark::points, ink, "", driver ? driver->second : column.times};
  for (const double value : column.values) points.y.push_back(as_shown(value, points.y.size()));
  if (sizes != nullptr) panel.y.label = "share of " + column.name;

  if (column.is_fitted_by_a_curve && !driver) {
    const Span years{column.times.front(), column.times.back()};
    const Band band(fit, group, times.size(),
                    [&](const StockStatus& status, std::size_t time) { return status.observed[own][time]; });
    panel.series = {within(shaded(band, times, 0), years), within({Mark::line, 0, "", times, band.centre}, years),
                    points};
    return panel;
  }

  Indices order = first_indices(column.times.size());
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return points.x[row]; });
  const Band band(fit, group, order.size(), [&](const StockStatus& status, std::size_t place) {
    const std::size_t row = order[place];
    if (!column.is_fitted_by_a_curve) return as_shown(status.observed[own][row], row);
    const auto later = std::ranges::upper_bound(times, column.times[row] + Observations::time_rounding);
    return status.observed[own][static_cast<std::size_t>(later - times.begin()) - 1];
  });
  const Numbers places = entries_at(order, points.x);
  panel.series = {shaded(band, places, 0), {Mark::line, 0, "", places, band.centre}, points};
  return panel;
}

/// A dozen panels to a figure, so that every group is shown, unless there are very many.
std::vector<Figure> figures_of_the_fit(const Assessment& fit) {
  constexpr std::size_t most_figures_of_groups = 4;
  const std::size_t most = fit.data().groups.empty() ? most_fit_panels : most_figures_of_groups * most_fit_panels;
  const std::string caption =
      fit.replicates.empty() ? "The data and the fit."
                             : "The data and the fit, with the band that holds 95% of " + source_of_bands(fit) + ".";
  std::vector<Figure> figures;
  std::size_t panels = 0;
  for (std::size_t k = 0; k < fit.data().columns.size(); ++k) {
    if (fit.data().columns[k].times.empty()) continue;
    if (panels == most) {
      figures.back().caption += " The table residuals has the rest.";
      break;
    }
    if (panels++ % most_fit_panels == 0)
      figures.push_back({figures.empty() ? "fit" : "fit_" + std::to_string(figures.size() + 1), caption});
    figures.back().panels.push_back(data_panel(fit, k));
  }
  for (Figure& figure : figures) figure = laid_out(figure);
  return figures;
}

Panel panel_of_groups(const GroupValues& values, const Names& groups) {
  constexpr std::size_t most_named = 15;
  Indices order = first_indices(groups.size());
  std::ranges::stable_sort(order, {}, [&](std::size_t group) { return values.centre[group]; });
  const Span across{0.5, static_cast<double>(groups.size()) + 0.5};
  Panel panel{{groups.size() > most_named ? "groups, in order" : "group", false, across.from, across.to},
              {values.name}};
  Series intervals{Mark::thin, ink};
  Series points{Mark::points, ink};
  for (const std::size_t group : order) {
    const auto place = static_cast<double>(points.x.size() + 1);
    points.add(place, values.centre[group]);
    if (groups.size() <= most_named) panel.x.ticks.emplace_back(place, groups[group]);
    if (std::isnan(values.intervals[group].from)) continue;
    intervals.add(place, values.intervals[group].from);
    intervals.add(place, values.intervals[group].to);
    intervals.gap();
  }
  if (!std::isnan(values.median)) {
    const Span all = values.of_all_groups;
    panel.series = {{Mark::band, 0, "", {across.from, across.to}, {all.from, all.from}, {}, {all.to, all.to}},
                    {Mark::line, 0, "", {across.from, across.to}, {values.median, values.median}}};
  }
  append(panel.series, {intervals, points});
  return panel;
}

Figure figure_of_groups(const Assessment& fit) {
  Figure figure{"groups", fit.replicates.empty() ? "The value in each group."
                                                 : "The value in each group, with its 95% interval."};
  if (fit.likelihood.has_random_effects())
    figure.caption +=
        " For a random effect the line is the median, and the band holds 95% of all such groups, seen or not.";
  for (const GroupValues& values : values_by_group(fit)) {
    if (figure.panels.size() < most_fit_panels) figure.panels.push_back(panel_of_groups(values, fit.data().groups));
  }
  return laid_out(figure);
}

}  // namespace

std::vector<Figure> data_figures(const Assessment& fit) {
  return joined(figures_of_the_fit(fit), {figure_of_groups(fit)});
}

}  // namespace ceifa
