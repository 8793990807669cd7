#include "analysis/management/planner.hpp"

namespace ceifa {
namespace {

using Shape = AnalysisKey::Shape;

Lever checked_lever(Request& request) {
  Lever lever = find_lever(request);
  const System& system = lever.model->system;
  if (system.dynamics != Dynamics::flow || system.states.size() != 1 || !lever.model->economics) {
    request.fail("type",
                 "the most rapid approach is the best policy only for one stock in continuous time with prices, as in "
                 "`gordon`. Use `optimal_control` for other flows and for maps, or `reference_points`");
  }
  require_steady(request, lever);
  lever.model->require_initial(request.item().key_place, request.type());
  return lever;
}

class OptimalPolicy final : public Analysis {
 public:
  explicit OptimalPolicy(Request& request)
      : lever_(checked_lever(request)),
        rests_(lever_.model, 1),
        runner_(*lever_.model, request.solvers(Dynamics::flow, Purpose::repeated)),
        from_(request.start_time()),
        most_(request.quantity("max_intensity", *lever_.model)),
        until_(request.quantity("until", *lever_.model, infinity)) {}

  Names value_names() const override {
    return {"present_value",     "arrival_time", "departure_time",        "stock_optimal",
            "intensity_optimal", "can_hold",     "present_value_current", "present_value_msy"};
  }

  void check(View outer) const override {
    const Numbers values = lever_.model->values(outer);
    lever_.model->check(values);
    if (!(most_(values) > 0)) throw Error("`max_intensity` must be positive");
    if (!(until_(values) > from_)) throw Error("`until` must be after the start, " + rounded_text(from_, 10));
  }

  void run(View outer, const Workplace& workplace, Findings& findings) const override {
    const Numbers values = lever_.model->values(outer);
    const YieldCurve curve(rests_, values);
    const EconomicPoints economics(curve);
    const Sustained msy = curve.greatest(Lever::yield);
    const double turnover = msy[Lever::stock] / msy[Lever::yield];
    const double horizon = until_(values) - from_;
    const Planner planner(runner_, values, economics, most_(values), horizon, turnover < infinity ? 300 * turnover : 1);
    const double stock = lever_.model->initial(values, from_)[0];
    double arrival = not_a_number;
    std::vector<Spell> phases = planner.plan(stock, arrival);
    const double endless =
        horizon == infinity && economics.discount == 0 && economics.pays && economics.optimal[Lever::stock] > 0
            ? not_a_number
            : 1;
    findings.set("present_value", endless * planner.value(phases));
    findings.set("arrival_time", from_ + arrival);
    if (phases.size() > 1 && !phases.back().held && phases.back().intensity > 0)
      findings.set("departure_time", from_ + phases.back().start);
    findings.set("stock_optimal", economics.optimal[Lever::stock]);
    findings.set("intensity_optimal", economics.optimal.intensity);
    findings.set("can_hold", planner.can_hold() || !economics.pays);
    if (lever_.path != effort_path)
      findings.set("present_value_current", endless * steady_value(planner, values, values.back(), stock, findings));
    if (!msy.is_cut_off())
      findings.set("present_value_msy", endless * steady_value(planner, values, msy.intensity, stock, findings));
    append(findings.notes, economics.notes);
    if (std::isnan(endless))
      findings.notes.emplace_back("With no discount and no last date the present value is infinite.");
    if (phases.size() > 1 && phases.back().intensity == 0)
      findings.warn(
          "the stock declines even unfished, so the optimal one cannot be reached. The policy takes what pays, and "
          "then stops");
    caution(values, economics, planner, findings);
    if (!workplace.tables) return;
    const double shown = horizon < infinity ? horizon : std::max(2.5 * phases.back().start, 5 * turnover);
    const std::vector<Spell> others{planner.steady(values.back(), stock), planner.steady(msy.intensity, stock)};
    describe(values, phases, others, shown, findings);
  }

 private:
  /// The cost of a quota grows as 1/N, so that taking the last animal costs without limit.
  double steady_value(const Planner& planner, Numbers values, double intensity, double stock,
                      Findings& findings) const {
    const Outcome outcome = runner_.run(values, planner.steady(intensity, stock));
    values.back() = intensity;
    const auto profit = [&](double share) {
      return rests_.whole().outputs.values(values, Numbers{share * stock})[Lever::profit];
    };
    if (std::isnan(outcome.extinct_at[0]) || !(profit(1e-12) < 900 * profit(1e-9) && profit(1e-9) < 0))
      return outcome.last.back();
    findings.notes.push_back("A steady intensity of " + rounded_text(intensity) +
                             " empties the stock at a cost without limit, so it has no present value.");
    return not_a_number;
  }

  void caution(Numbers values, const EconomicPoints& economics, const Planner& planner, Findings& findings) const {
    if (!economics.pays || economics.optimal[Lever::stock] == 0) return;
    if (!planner.can_hold())
      findings.warn("the optimal stock cannot be held: that takes an intensity of " +
                    rounded_text(economics.optimal.intensity) +
                    ", above max_intensity. The policy ends in full effort");
    Numbers yields;
    Numbers profits;
    for (const double factor : {0.5, 1.0, 1.5}) {
      values.back() = factor * economics.optimal.intensity;
      const Numbers outputs = rests_.whole().outputs.values(values, Numbers{1.01 * economics.optimal[Lever::stock]});
      yields.push_back(outputs[Lever::yield]), profits.push_back(outputs[Lever::profit]);
    }
    const auto bends = [](const Numbers& y) { return std::abs(y[0] + y[2] - 2 * y[1]) > 1e-8 * largest_magnitude(y); };
    if (bends(yields) || bends(profits))
      findings.warn(
          "catch or cost is not in proportion to the intensity, so a gentler approach may be worth more than the most "
          "rapid one. `optimal_control` finds it");
  }

  /// Rows of the time, the stock, the intensity, the yield, the effort and the profit. Each phase has both its ends.
  std::vector<Numbers> rows_of(const Numbers& values, const std::vector<Spell>& phases, double shown) const {
    std::vector<Numbers> rows;
    for (Spell phase : phases) {
      phase.duration = std::min(phase.duration, shown - phase.start);
      if (!(phase.duration > 0) || std::isnan(phase.intensity)) continue;
      const Numbers times = evenly(0, phase.duration, static_cast<std::size_t>(12 + 200 * phase.duration / shown));
      Spell simulated = phase;
      simulated.duration = phase.held ? 0 : phase.duration;
      const Outcome outcome = runner_.run(values, simulated, -1, phase.held ? View() : times);
      for (std::size_t k = 0; k < times.size(); ++k) {
        const View row = phase.held ? View(outcome.last) : View(outcome.rows).subspan(k * outcome.last.size());
        rows.push_back({from_ + phase.start + times[k], row[0], phase.intensity, row[1 + Lever::yield],
                        row[1 + Lever::effort], row[1 + Lever::profit]});
      }
    }
    return rows;
  }

  void describe(const Numbers& values, const std::vector<Spell>& phases, const std::vector<Spell>& others, double shown,
                Findings& findings) const {
    const std::string& state = lever_.model->system.states[0].name;
    const auto best = rows_of(values, phases, shown);
    Table table("trajectory", {"t", state, "intensity", "yield", "effort", "profit"});
    for (std::size_t k = 0; k < best.size(); ++k) {
      if (k + 1 == best.size() || best[k + 1][2] == best[k][2]) table.add_row({best[k].begin(), best[k].end()});
    }
    findings.tables.push_back(table);
    Figure figure{"policy",
                  "The best policy, beside holding the intensity steady.",
                  {{{"time"}, {.label = state, .from = 0}}, {{"time"}, {.label = lever_.name(), .from = 0}}}};
    const auto add = [&](const std::vector<Numbers>& rows, const Series& style) {
      for (std::size_t panel = 0; panel < 2 && !rows.empty(); ++panel) {
        Series& series = figure.panels[panel].series.emplace_back(style);
        for (const Numbers& row : rows) series.add(row[0], row[1 + panel]);
      }
    };
    add(best, {Mark::line, 0, "best"});
    if (lever_.path != effort_path) add(rows_of(values, {others[0]}, shown), {Mark::dashed, 1, "current"});
    add(rows_of(values, {others[1]}, shown), {Mark::dotted, 2, "MSY"});
    findings.figures.push_back(figure);
  }

  Lever lever_;
  RestPoints rests_;
  SteadyRunner runner_;
  double from_;
  Quantity most_, until_;
};

}  // namespace

AnalysisType optimal_policy_type() {
  return {"optimal_policy",
          "The harvest of one stock that has the greatest present value: the most rapid approach",
          {required_key("max_intensity", Shape::number, "the greatest intensity that the fleet can fish with"),
           {"until", Shape::number, "the last date; for ever if it is left out"},
           lever_key()},
          construct<OptimalPolicy>};
}

}  // namespace ceifa
