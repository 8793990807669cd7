#include "analysis/fitting/assessment.hpp"

namespace ceifa {
namespace {

constexpr std::size_t most_columns = 12, most_dots = 500;

Figure in_columns(Figure figure) {
  figure.columns = figure.panels.size() > 2 ? 2 : 1;
  return figure;
}

Series band(const Assessment& fit, int colour, const std::function<double(const Refit&, std::size_t)>& number) {
  Series series{Mark::band, colour};
  for (std::size_t k = 0; k < fit.times.size() && !fit.replicates.empty(); ++k) {
    const Span spread = fit.interval([&](const Refit& refit) { return number(refit, k); });
    series.add(fit.times[k], spread.from), series.y2.push_back(spread.to);
  }
  return series;
}

Figure data_figure(const Assessment& fit) {
  Figure figure{"fit", fit.replicates.empty()
                           ? "The data and the fit."
                           : "The data and the fit, with the band that holds 95% of the bootstrap's fits."};
  for (std::size_t c = 0; c < std::min(fit.data.columns.size(), most_columns); ++c) {
    const Observed& column = fit.data.columns[c];
    const Series line{Mark::line, 0, "", fit.times,
                      moved(Numbers(fit.times.size()), fit.best.columns[c].q, fit.status.model[c])};
    figure.panels.push_back(
        {{"time"},
         {column.name},
         {band(fit, 0, [&](const Refit& refit, std::size_t k) { return refit.scales[c] * refit.status.model[c][k]; }),
          line,
          {Mark::points, ink, "", column.times, column.values}}});
  }
  return in_columns(figure);
}

Figure residual_figure(const Assessment& fit) {
  Figure figure{"residuals",
                "What the fit leaves unexplained. Long runs on one side are a sign that the model misses something."};
  for (std::size_t c = 0; c < std::min(fit.data.columns.size(), most_columns); ++c) {
    const Observed& column = fit.data.columns[c];
    const Numbers& residuals = fit.best.columns[c].residuals;
    Series stems{Mark::thin, grey};
    for (std::size_t i = 0; i < residuals.size(); ++i)
      stems.add(column.times[i], 0), stems.add(column.times[i], residuals[i]), stems.gap();
    figure.panels.push_back({{"time"},
                             {(column.lognormal ? "log residual of " : "residual of ") + column.name},
                             {{Mark::dotted, ink, "", {fit.times.front(), fit.times.back()}, {0, 0}},
                              stems,
                              {Mark::points, 0, "", column.times, residuals}}});
  }
  return in_columns(figure);
}

Figure profile_figure(const Assessment& fit) {
  Figure figure{"profiles",
                "How much worse the best fit is when one path is held at each value. The 95% interval lies below the "
                "dotted line."};
  for (std::size_t j = 0; j < std::min(fit.profiles.size(), most_columns); ++j) {
    Series line;
    for (const Score& point : fit.profiles[j].points)
      line.add(fit.estimands.paths[j].value(point.at[j]), point.objective - fit.best.objective);
    const bool wide = line.x.front() > 0 && line.x.back() > 30 * line.x.front();
    figure.panels.push_back(
        {{fit.estimands.paths[j].path, wide},
         {"rise in nll", false, 0, 1.3 * profile_rise},
         {line, {Mark::dotted, ink, "", {line.x.front(), line.x.back()}, {profile_rise, profile_rise}}}});
  }
  return in_columns(figure);
}

Figure stock_figure(const Assessment& fit) {
  Panel panel{{"time"},
              {.label = fit.stock_name, .from = 0},
              {band(fit, grey, [](const Refit& refit, std::size_t k) { return refit.status.stock[k]; }),
               {Mark::line, ink, "all data", fit.times, fit.status.stock}}};
  for (std::size_t p = 0; p < std::min(fit.peels.size(), most_panels); ++p) {
    Series& line = panel.series.emplace_back(
        Series{Mark::thin, static_cast<int>(p), "to " + rounded_text(fit.peels[p].last_time, 8)});
    for (std::size_t k = 0; k < fit.times.size() && fit.times[k] <= fit.peels[p].last_time + 1e-9; ++k)
      line.add(fit.times[k], fit.peels[p].status.stock[k]);
  }
  return {"retrospective",
          "The fitted stock, and what the fit would have said with the last years of data left out.",
          {panel}};
}

Figure kobe_figure(const Assessment& fit) {
  Series track{Mark::line, 0, "history"};
  std::size_t last = 0;
  for (std::size_t k = 0; k < fit.times.size(); ++k) {
    if (std::isfinite(fit.status.harvest_status(k)))
      track.add(fit.status.stock_status(k), fit.status.harvest_status(k)), last = k;
  }
  if (!(largest_magnitude(track.y) > 0)) return {};
  Series cloud{Mark::open_points, grey, "bootstrap, last year"};
  for (std::size_t k = 0; k < std::min(fit.replicates.size(), most_dots); ++k)
    cloud.add(fit.replicates[k].status.stock_status(last), fit.replicates[k].status.harvest_status(last));
  const double right = std::max(2.0, 1.15 * largest_magnitude(track.x));
  const double top = std::max(2.0, 1.3 * largest_magnitude(track.y));
  const auto quadrant = [](int colour, double from, double to, double low, double high) {
    return Series{Mark::band, colour, "", {from, to}, {low, low}, {}, {high, high}};
  };
  Panel panel{{"stock over its MSY level", false, 0, right}, {"harvest rate over its MSY level", false, 0, top}};
  panel.series = {quadrant(1, 0, 1, 1, top),
                  quadrant(2, 1, right, 0, 1),
                  cloud,
                  track,
                  {Mark::points, ink, "", {track.x[0], track.x.back()}, {track.y[0], track.y.back()}}};
  panel.labels = {{track.x[0], track.y[0], rounded_text(fit.times[0], 8)},
                  {track.x.back(), track.y.back(), rounded_text(fit.times[last], 8)}};
  return {"kobe",
          "The Kobe plot. At the top left the stock is overfished and still being overfished; at the bottom right it "
          "is neither.",
          {panel}};
}

}  // namespace

std::vector<Figure> assessment_figures(const Assessment& assessment) {
  std::vector figures{data_figure(assessment), residual_figure(assessment), profile_figure(assessment),
                      stock_figure(assessment), kobe_figure(assessment)};
  for (Figure& figure : figures) {
    for (Panel& panel : figure.panels)
      std::erase_if(panel.series, [](const Series& series) { return series.x.empty(); });
  }
  return figures;
}

}  // namespace ceifa
