#include "analysis/dynamics/portrait.hpp"
#include "expr/calculus.hpp"
#include "numerics/contour.hpp"
#include "numerics/halton.hpp"

namespace ceifa {
namespace {

constexpr std::size_t grid_points = 160, arrow_rows = 17, most_path_points = 1500, map_steps = 500;

class Plane {
 public:
  Plane(const Portrait& portrait, std::array<std::size_t, 2> axes)
      : portrait_(portrait),
        axes_(axes),
        names_(state_names(portrait.system())),
        table_("curves", {"what", "curve", names_[axes[0]], names_[axes[1]]}) {
    for (const Interval side : portrait.window) widths_.push_back(side.width());
  }

  void add_directions() {
    Series series{Mark::arrows, grey};
    for (std::size_t k = 0; k < arrow_rows * arrow_rows; ++k) {
      const auto place = [&](std::size_t i, std::size_t step) {
        return side(i).low + widths_[i] * (static_cast<double>(step) + 0.5) / arrow_rows;
      };
      const Numbers x{place(0, k % arrow_rows), place(1, k / arrow_rows)};
      const Numbers rate = rates(x);
      const double length = 0.25 / arrow_rows / std::hypot(rate[0] / widths_[0], rate[1] / widths_[1]);
      if (!std::isfinite(length)) continue;
      series.add(x[axes_[0]] - length * rate[axes_[0]], x[axes_[1]] - length * rate[axes_[1]]);
      series.x2.push_back(x[axes_[0]] + length * rate[axes_[0]]),
          series.y2.push_back(x[axes_[1]] + length * rate[axes_[1]]);
    }
    series_.push_back(series);
  }

  void add_nullcline(std::size_t state) {
    const System& system = portrait_.system();
    const Expr equation = system.equations()[state];
    const auto divided = per_capita(equation, system.states[state].symbol);
    const Tape tape(system.parameters, Exprs{system.states[axes_[0]].symbol, system.states[axes_[1]].symbol},
                    Exprs{divided.value_or(equation)});
    Evaluator evaluate(tape, portrait_.values);
    const auto rate = [&](double x, double y) {
      double out = 0;
      evaluate(std::array{x, y}, {&out, 1});
      return out;
    };
    const Interval across = side(axes_[0]);
    const Interval up = side(axes_[1]);
    auto lines = zero_contours(rate, evenly(across.low + 1e-9 * across.width(), across.high, grid_points),
                               evenly(up.low + 1e-9 * up.width(), up.high, grid_points));
    if (divided)
      lines.push_back(state == axes_[0] ? Polyline{{0, up.low}, {0, up.high}}
                                        : Polyline{{across.low, 0}, {across.high, 0}});
    add({Mark::dashed, static_cast<int>(state) + 1, names_[state] + " steady"}, lines);
  }

  void add_manifolds(const Flight& flight, std::size_t eigenvalue, Series style) {
    std::vector<Polyline> lines;
    for (const auto& [rest, stability] : portrait_.equilibria) {
      if (stability.kind != "saddle") continue;
      const Numbers direction = real_parts(eigenvector(stability.motion, stability.eigenvalues[eigenvalue]));
      for (const double sign : {-1e-4, 1e-4}) {
        Numbers start = moved(rest.states(), sign / scaled_distance(direction, Numbers(2), widths_), direction);
        for (std::size_t i = 0; i < 2; ++i) start[i] = std::abs(start[i]) < 1e-12 * widths_[i] ? 0 : start[i];
        lines.push_back(path(flight, start, 3));
      }
    }
    add(std::move(style), lines);
  }

  void add_runs() {
    const bool is_map = portrait_.system().dynamics == Dynamics::map;
    std::vector<Polyline> others;
    for (std::size_t k = 1; k <= 5; ++k) {
      Numbers start;
      for (std::size_t i = 0; i < widths_.size(); ++i)
        start.push_back(side(i).low + widths_[i] * (0.05 + 0.85 * halton(k, i)));
      others.push_back(path(portrait_.flight, start, 2));
    }
    const bool has_start = all_finite(portrait_.initial);
    if (!is_map || !has_start) add({is_map ? Mark::points : Mark::thin, has_start ? grey : 0, "other runs"}, others);
    if (has_start)
      add({is_map ? Mark::points : Mark::line, 0, "the run"},
          {path(portrait_.flight, portrait_.initial, widths_.size() > 2 ? 40 : 12)});
  }

  void finish(const std::string& caption, Findings& findings) {
    append(series_, portrait_.marks(
                        [&](const RestPoint& rest) { return std::pair(rest.point[axes_[0]], rest.point[axes_[1]]); }));
    const auto axis = [&](std::size_t i) {
      return Axis{names_[i], false, side(i).low - 0.02 * widths_[i], side(i).high};
    };
    findings.figures.push_back({"phase", caption, {{axis(axes_[0]), axis(axes_[1]), series_}}});
    findings.tables.push_back(table_);
  }

 private:
  Interval side(std::size_t state) const { return portrait_.window[state]; }
  Numbers rates(View states) const { return portrait_.rests.whole().residual.values(portrait_.values, states); }

  void add(Series series, const std::vector<Polyline>& lines) {
    for (std::size_t k = 0; k < lines.size(); ++k) {
      if (lines[k].size() < 2) continue;
      for (const auto& [x, y] : lines[k])
        series.add(x, y), table_.add_row({series.label, static_cast<double>(k + 1), x, y});
      series.gap();
    }
    if (!series.x.empty()) series_.push_back(std::move(series));
  }

  /// A run in short steps across the picture, until it has covered `length` widths, rests or has gone far outside.
  Polyline path(const Flight& flight, Numbers states, double length) const {
    constexpr double stride = 0.006;
    const bool is_map = portrait_.system().dynamics == Dynamics::map;
    const Numbers middle = middle_of(portrait_.window);
    Polyline line{{states[axes_[0]], states[axes_[1]]}};
    double step = is_map ? 1 : 0.1 * stride / scaled_distance(rates(states), Numbers(states.size()), widths_);
    for (double covered = 0; line.size() < (is_map ? map_steps : 5 * most_path_points) &&
                             (is_map || covered < length) && step < 1e100 && step > 1e-100;) {
      const Outcome outcome = flight.sample(portrait_.values, states, Numbers{0, step});
      if (outcome.status != Outcome::Status::done) break;
      const double distance = scaled_distance(outcome.last, states, widths_);
      if (!is_map && distance > 2 * stride) {
        step /= 3;
        continue;
      }
      std::ranges::copy(View(outcome.last).first(states.size()), states.begin());
      line.emplace_back(states[axes_[0]], states[axes_[1]]);
      covered += distance;
      if (distance < 1e-9 || scaled_distance(states, middle, widths_) > 1.5) break;
      if (!is_map) step = std::min(step * std::min(1.5, stride / distance), 0.3 / turning_rate(states));
    }
    return line;
  }

  double turning_rate(View states) const {
    double fastest = 0;
    for (const Complex value : states.size() > 10
                                   ? Complexes()
                                   : eigenvalues(portrait_.rests.whole().residual(portrait_.values, states).slopes))
      fastest = std::fmax(fastest, value.imag());
    return fastest;
  }

  const Portrait& portrait_;
  std::array<std::size_t, 2> axes_;
  Names names_;
  Numbers widths_;
  Table table_;
  std::vector<Series> series_;
};

}  // namespace

void draw_plane(const Portrait& portrait, const Flight* backward, std::array<std::size_t, 2> axes, Findings& findings) {
  Plane plane(portrait, axes);
  if (backward != nullptr) plane.add_directions();
  plane.add_runs();
  if (backward == nullptr)
    return plane.finish(
        portrait.window.size() > 2 ? "Runs and equilibria, projected on two of the states." : "Runs and equilibria.",
        findings);
  plane.add_nullcline(0), plane.add_nullcline(1);
  plane.add_manifolds(*backward, 1, {Mark::thin, 3, "into saddles"});
  plane.add_manifolds(portrait.flight, 0, {Mark::thin, 4, "out of saddles"});
  plane.finish(
      "The phase plane, with its nullclines, the direction of motion, and the paths into and out of each saddle.",
      findings);
}

}  // namespace ceifa
