#include "analyses/posterior/counted_histories.hpp"

#include "analyses/shared/assessments/fit_drawing.hpp"
#include "numerics/quantiles.hpp"

namespace ceifa {
namespace {

struct CredibleBand {
  /// From a curve for each draw.
  explicit CredibleBand(const std::vector<Numbers>& curves) {
    for (std::size_t k = 0; k < curves[0].size(); ++k) {
      Numbers values;
      for (const Numbers& curve : curves) values.push_back(curve[k]);
      const MedianAndInterval band(std::move(values));
      lower.push_back(band.lower);
      median.push_back(band.median);
      upper.push_back(band.upper);
    }
  }

  Panel panel(const std::string& name, const Numbers& times) const {
    return {{"time"}, {name}, {{Mark::band, 0, "", times, lower, {}, upper}, {Mark::line, 0, "", times, median}}};
  }

  Numbers lower, median, upper;
};

CredibleBand band_of_state(const ParticlePosterior& posterior, std::size_t group, std::size_t state) {
  std::vector<Numbers> curves;
  for (const ParticleChain::Point& draw : posterior.draws) curves.push_back(draw.histories[group].states.column(state));
  return CredibleBand(curves);
}

CredibleBand band_of_column(const CountedLikelihood& likelihood, const ParticlePosterior& posterior, std::size_t group,
                            std::size_t column) {
  ErrorModel errors = likelihood.groups[group].filter.errors();
  std::vector<Numbers> curves;
  for (const ParticleChain::Point& draw : posterior.draws) {
    errors.set(likelihood.scales_of(group, draw.estimates));
    curves.push_back(errors.fitted(column, draw.histories[group].predicted));
  }
  return CredibleBand(curves);
}

}  // namespace

Table state_table(const CountedLikelihood& likelihood, const ParticlePosterior& posterior, const Names& groups) {
  Table table("states", joined(groups.empty() ? Names() : Names{"group"}, {"t", "state", "lower", "median", "upper"}));
  for (std::size_t group = 0; group < likelihood.groups.size(); ++group) {
    const CountedFilter& filter = likelihood.groups[group].filter;
    const Names names = state_names(filter.model().model->system);
    for (std::size_t i = 0; i < names.size(); ++i) {
      const CredibleBand band = band_of_state(posterior, group, i);
      for (std::size_t k = 0; k < filter.times().size(); ++k) {
        std::vector<Value> row{filter.times()[k], names[i], band.lower[k], band.median[k], band.upper[k]};
        if (!groups.empty()) row.insert(row.begin(), groups[group]);
        table.add_row(row);
      }
    }
  }
  return table;
}

std::vector<Figure> history_figures(const CountedLikelihood& likelihood, const ParticlePosterior& posterior,
                                    const Observations& data, std::size_t group) {
  Figure fit{"fit",
             "The data, with the median and 95% band of what the posterior's histories make of them, before the "
             "error of observation."};
  const std::size_t of_a_group = data.columns_of_a_group();
  for (std::size_t k = 0; k < data.columns.size() && fit.panels.size() < most_fit_panels; ++k) {
    const Observed& column = data.columns[k];
    if (column.times.empty()) continue;
    Panel panel =
        band_of_column(likelihood, posterior, k / of_a_group, k % of_a_group).panel(column.name, column.times);
    panel.series.push_back({Mark::points, ink, "", column.times, column.values});
    panel.title = column.group;
    fit.panels.push_back(panel);
  }

  const CountedFilter& filter = likelihood.groups[group].filter;
  const Names names = state_names(filter.model().model->system);
  Figure states{"states", "The median and 95% band of the true numbers" +
                              (data.groups.empty() ? "." : ", in the group " + data.groups[group] + ".")};
  for (std::size_t i = 0; i < std::min(names.size(), most_fit_panels); ++i)
    states.panels.push_back(band_of_state(posterior, group, i).panel(names[i], filter.times()));
  return {laid_out(fit), laid_out(states)};
}

}  // namespace ceifa
