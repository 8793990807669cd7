#include "analysis/management/yield_figures.hpp"

#include "analysis/bifurcation/drawing.hpp"

namespace ceifa {
namespace {

const Names point_labels{"MSY", "collapse", "MEY", "open access", "optimal"};

using Reading = std::function<double(const Sustained&)>;

void add_curve(Panel& panel, const std::vector<std::vector<YieldRow>>& rows, StabilityLine line, const Reading& x,
               const Reading& y) {
  for (const auto& branch : rows) {
    for (const YieldRow& row : branch)
      line.add(x(row.point), y(row.point),
               row.stability.verdict == "stable"     ? -1
               : row.stability.verdict == "unstable" ? 1
                                                     : 0);
    line.lift();
  }
  line.add_to(panel);
}

void add_marks(Panel& panel, const std::vector<Sustained>& points, std::size_t first, std::size_t end, const Reading& x,
               const Reading& y) {
  Series marks{Mark::points, ink};
  for (std::size_t k = first; k < end; ++k) {
    if (std::isnan(x(points[k]) + y(points[k]))) continue;
    const bool same = !panel.labels.empty() && std::abs(panel.labels.back().x - x(points[k])) <= 1e-6 * x(points[k]);
    same ? void(panel.labels.back().text += ", " + point_labels[k])
         : panel.labels.push_back({x(points[k]), y(points[k]), point_labels[k]});
    marks.add(x(points[k]), y(points[k]));
  }
  panel.series.push_back(marks);
}

/// Revenue is what the profit would be with the effort free.
void draw_economics(const std::vector<std::vector<YieldRow>>& rows, const std::vector<Sustained>& points,
                    const std::string& intensity_name, Findings& findings) {
  Matrix normal(2, 2);
  Numbers right(2);
  for (const auto& branch : rows) {
    for (const YieldRow& row : branch) {
      const Numbers terms{row.point[Lever::yield], row.point[Lever::effort]};
      for (std::size_t k = 0; k < 4 && all_finite(terms); ++k) normal.cells[k] += terms[k / 2] * terms[k % 2];
      if (all_finite(terms)) right = moved(right, row.point[Lever::profit], terms);
    }
  }
  const auto prices = solved(normal, right);
  const bool has_effort = prices.has_value();
  const Reading across = [&](const Sustained& point) { return has_effort ? point[Lever::effort] : point.intensity; };
  const Reading revenue = [&](const Sustained& point) {
    return has_effort ? (*prices)[0] * point[Lever::yield] : point[Lever::profit];
  };
  Panel panel{{.label = has_effort ? "effort" : intensity_name, .from = 0},
              {.label = "money in a unit of time", .from = 0}};
  add_curve(panel, rows, {0, "revenue", "revenue, unstable"}, across, revenue);
  add_curve(panel, rows, {1, "cost", ""}, across,
            [&](const Sustained& point) { return revenue(point) - point[Lever::profit]; });
  add_marks(panel, points, 2, 5, across, revenue);
  findings.figures.push_back(
      {"economics",
       "Sustained revenue and cost. Profit is the gap between them: widest at MEY, and gone at open access.",
       {panel}});
}

}  // namespace

void draw_yield_curve(const std::vector<std::vector<YieldRow>>& rows, const std::vector<Sustained>& points,
                      const std::string& intensity_name, Findings& findings) {
  const Reading intensity = &Sustained::intensity;
  const auto output = [](Lever::Output which) -> Reading {
    return [which](const Sustained& point) { return point[which]; };
  };
  Figure figure{"yield_curve", "The sustainable yield and the stock that gives it. Dashed parts are unstable."};
  for (const Lever::Output which : {Lever::yield, Lever::stock}) {
    Panel& panel =
        figure.panels.emplace_back(Panel{{.label = intensity_name, .from = 0},
                                         {.label = which == Lever::yield ? "sustainable yield" : "stock", .from = 0}});
    add_curve(panel, rows, {0, "stable", "unstable"}, intensity, output(which));
    add_marks(panel, points, 0, 2, intensity, output(which));
  }
  findings.figures.push_back(figure);
  Series recovery{Mark::line, 2};
  for (const auto& branch : rows) {
    for (const YieldRow& row : branch) recovery.add(row.point[Lever::yield], row.stability.recovery_time);
    recovery.gap();
  }
  const double quickest = std::ranges::min(recovery.y, {}, [](double time) { return time > 0 ? time : infinity; });
  if (quickest > 0)
    findings.figures.push_back(
        {"recovery",
         "How long a small disturbance takes to fall by a factor e, along the stable part of the curve.",
         {{{.label = "sustainable yield", .from = 0}, {"recovery time", false, 0, 12 * quickest}, {recovery}}}});
  if (points.size() > 2) draw_economics(rows, points, intensity_name, findings);
}

}  // namespace ceifa
