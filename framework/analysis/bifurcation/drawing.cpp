#include "analysis/bifurcation/drawing.hpp"

namespace ceifa {
namespace {

constexpr std::size_t most_states_drawn = 3;

std::string in_words(const std::string& type) {
  if (type == "hopf") return "Hopf";
  if (type == "neimark_sacker") return "Neimark-Sacker";
  if (type == "bogdanov_takens") return "Bogdanov-Takens";
  return type == "bautin" ? "Bautin" : type == "chenciner" ? "Chenciner" : replaced(type, "_", " ");
}

void mark(Panel& panel, Series& marks, double x, double y, const std::string& type, bool labelled) {
  marks.add(x, y);
  if (labelled) panel.labels.push_back({x, y, in_words(type)});
}

Panel state_panel(const Diagram& diagram, const std::vector<CycleBranch>& cycles, const Axis& across,
                  std::size_t state) {
  const Branches& branches = diagram.branches;
  Panel panel{across, {branches.rests().model().system.states[state].name}};
  StabilityLine rests(0, "stable", "unstable");
  StabilityLine orbits(1, "stable cycle", "unstable cycle");
  Numbers heights;
  bool escapes = false;
  for (std::size_t k = 0; k < branches.all.size(); ++k) {
    const Family& family = branches.all[k].family;
    StabilityLine& line = family.period == 1 ? rests : orbits;
    escapes = escapes || branches.all[k].path.first == End::escaped || branches.all[k].path.last == End::escaped;
    for (std::size_t phase = 0; phase < family.period; ++phase, line.lift()) {
      for (const Station& station : diagram.stations[k])
        line.add(station.at.back(), family.image(branches.values_at(station.at), station.at, phase)[state],
                 station.verdict);
    }
    for (const CurvePoint& point : branches.all[k].path.points) {
      if (std::abs(point.tangent.back()) > 0.05 * branches.all[k].curve.scales(point.at).back())
        heights.push_back(point.at[state]);
    }
  }
  Series marks{Mark::points, ink};
  for (const CycleBranch& branch : cycles) {
    for (const auto side : {&Extremes::low, &Extremes::high}) {
      for (const LimitCycle& cycle : branch.cycles) {
        orbits.add(cycle.parameter, (cycle.extremes.*side)[state], cycle.verdict);
        if (!cycle.event.empty())
          mark(panel, marks, cycle.parameter, (cycle.extremes.*side)[state], cycle.event, side == &Extremes::high);
      }
      orbits.lift();
    }
  }
  for (const SpecialPoint& point : diagram.points)
    mark(panel, marks, point.at.back(), point.at[state], point.type, point.family.period <= 2);
  rests.add_to(panel), orbits.add_to(panel);
  if (!marks.x.empty()) panel.series.push_back(marks);
  // A branch that runs off to infinity is cut where it has turned steep.
  if (escapes && !heights.empty() && std::ranges::min(heights) < std::ranges::max(heights))
    panel.y.from = std::ranges::min(heights), panel.y.to = std::ranges::max(heights);
  return panel;
}

}  // namespace

void StabilityLine::add(double x, double y, int verdict) {
  if (last_) {
    const auto [from_x, from_y, from_verdict] = *last_;
    Series* series =
        verdict + from_verdict < 0 || (verdict == 0 && from_verdict == 0 && drawing_ == &solid_) ? &solid_ : &dashed_;
    if (series != drawing_) series->gap(), series->add(from_x, from_y);
    (drawing_ = series)->add(x, y);
  }
  last_.emplace(x, y, verdict);
}

void StabilityLine::add_to(Panel& panel) const {
  for (const Series* series : {&solid_, &dashed_}) {
    if (!series->x.empty()) panel.series.push_back(*series);
  }
}

std::vector<Figure> diagram_figures(const Diagram& diagram, const std::vector<CycleBranch>& cycles,
                                    const std::string& path) {
  const Coordinate& range = diagram.branches.options().range;
  const Axis across{path, range.low > 0 && range.high > 300 * range.low, range.low, range.high};
  Figure figure{"branches", "The bifurcation diagram: stable branches are solid and unstable ones dashed."};
  if (!cycles.empty()) figure.caption += " A limit cycle is drawn by its least and greatest values.";
  for (std::size_t i = 0;
       i < std::min(diagram.branches.rests().whole().states, most_states_drawn) && !diagram.stations.empty(); ++i)
    figure.panels.push_back(state_panel(diagram, cycles, across, i));
  StabilityLine periods(1, "stable cycle", "unstable cycle");
  for (const CycleBranch& branch : cycles) {
    for (const LimitCycle& cycle : branch.cycles) periods.add(cycle.parameter, cycle.period, cycle.verdict);
    periods.lift();
  }
  Panel panel{across, {"period"}};
  periods.add_to(panel);
  if (panel.series.empty()) return {figure};
  return {figure, {"periods", "The period of the limit cycles.", {panel}}};
}

Figure plane_figure(const ParameterPlane& plane, const Names& paths, std::array<Span, 2> ranges) {
  Panel panel{{paths[0], false, ranges[0].from, ranges[0].to}, {paths[1], false, ranges[1].from, ranges[1].to}};
  for (const Boundary& boundary : plane.boundaries) {
    const std::string label =
        in_words(boundary.type) +
        (boundary.family.period > 1 ? " of period " + std::to_string(boundary.family.period) : "");
    auto series = std::ranges::find(panel.series, label, &Series::label);
    if (series == panel.series.end())
      series = panel.series.insert(series, {Mark::line, static_cast<int>(panel.series.size()), label});
    for (const CurvePoint& point : boundary.path.points) series->add(point.at.end()[-2], point.at.back());
    series->gap();
  }
  Series marks{Mark::points, ink};
  for (const SpecialPoint& point : plane.points)
    mark(panel, marks, point.at.end()[-2], point.at.back(), point.type, true);
  if (!marks.x.empty()) panel.series.push_back(marks);
  return {"plane", "The parameter plane: the model behaves differently on the two sides of each curve.",
          plane.boundaries.empty() ? std::vector<Panel>() : std::vector{panel}};
}

}  // namespace ceifa
