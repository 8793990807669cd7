#include "analysis/dynamics/portrait.hpp"
#include "solving/compiled.hpp"

namespace ceifa {
namespace {

constexpr std::size_t curve_points = 601, cobweb_steps = 60, arrows = 24;

Table curve_table(const Portrait& portrait) {
  const System& system = portrait.system();
  const State& state = system.states[0];
  const bool is_map = system.dynamics == Dynamics::map;
  const Tape tape(system.parameters, Exprs{state.symbol},
                  Exprs{system.fully_harvested(state.production), system.fully_harvested(state.removal),
                        is_map ? map_step(system).next[0] : system.equations()[0]});
  Table table("curves", {state.name, is_map ? "before_harvest" : "growth", "harvest", is_map ? "next" : "rate"});
  for (const double x : evenly(portrait.window[0].low, portrait.window[0].high, curve_points)) {
    const Numbers out = tape.evaluate(portrait.values, {&x, 1});
    table.add_row({x, out[0], out[1], out[2]});
  }
  return table;
}

Series cobweb(const Portrait& portrait) {
  Series web{Mark::thin, 1, "the run"};
  const Outcome outcome =
      portrait.flight.sample(portrait.values, portrait.initial, evenly(0, cobweb_steps, cobweb_steps + 1));
  const std::size_t width = outcome.last.size();
  for (std::size_t k = 0; k < cobweb_steps && outcome.status == Outcome::Status::done; ++k) {
    web.add(outcome.rows[k * width], outcome.rows[k * width]);
    web.add(outcome.rows[k * width], outcome.rows[(k + 1) * width]);
  }
  return web;
}

Series phase_arrows(const Table& table) {
  constexpr std::size_t stride = curve_points / arrows;
  const Numbers& x = table.columns[0].numbers;
  const Numbers& rate = table.columns[3].numbers;
  Series series{Mark::arrows, grey};
  for (std::size_t k = stride / 4; k + stride / 2 < curve_points; k += stride) {
    const std::size_t end = k + stride / 2;
    if (!(rate[k] * rate[end] > 0)) continue;
    series.add(x[rate[k] > 0 ? k : end], 0);
    series.x2.push_back(x[rate[k] > 0 ? end : k]), series.y2.push_back(0);
  }
  return series;
}

}  // namespace

void draw_line(const Portrait& portrait, Findings& findings) {
  const Table table = curve_table(portrait);
  findings.tables.push_back(table);
  const std::string& name = table.columns[0].name;
  const Numbers& x = table.columns[0].numbers;
  const Axis across{name, false, x.front(), x.back()};
  const bool harvested = largest_magnitude(table.columns[2].numbers) > 0;
  const auto curve = [&](Mark mark, int colour, const std::string& label, std::size_t column) {
    return Series{mark, colour, label, x, table.columns[column].numbers};
  };
  if (portrait.system().dynamics == Dynamics::map) {
    Panel panel{across,
                {"next " + name, false, x.front(), x.back()},
                {{Mark::dotted, grey, "", x, x}, cobweb(portrait), curve(Mark::line, 0, "the map", 3)}};
    if (harvested) panel.series.push_back(curve(Mark::dashed, 0, "before harvest", 1));
    append(panel.series, portrait.marks([](const RestPoint& rest) { return std::pair(rest.point[0], rest.point[0]); }));
    return findings.figures.push_back({"phase", "The cobweb: the map meets the diagonal at its equilibria.", {panel}});
  }
  Figure figure{"phase", "The phase line: the stock moves as the arrows point."};
  if (harvested) {
    figure.caption += " It rests where growth equals harvest.";
    figure.panels.push_back(
        {across, {"growth and harvest"}, {curve(Mark::line, 0, "growth", 1), curve(Mark::line, 1, "harvest", 2)}});
  }
  figure.panels.push_back(
      {across,
       {"d" + name + "/dt"},
       {{Mark::dotted, grey, "", {x.front(), x.back()}, {0, 0}}, phase_arrows(table), curve(Mark::line, 2, "", 3)}});
  append(figure.panels.back().series,
         portrait.marks([](const RestPoint& rest) { return std::pair(rest.point[0], 0.0); }));
  findings.figures.push_back(figure);
}

}  // namespace ceifa
