#include "analysis/core/renewal_analyses.hpp"
#include "analysis/management/economics.hpp"
#include "analysis/management/yield_figures.hpp"

namespace ceifa {
namespace {

const Names quantities{"stock", "yield", "intensity", "effort", "profit"};
const Names point_names{"msy", "collapse", "mey", "open_access", "optimal"};

Numbers quantities_of(const Sustained& point) {
  return {point[Lever::stock], point[Lever::yield], point.intensity, point[Lever::effort], point[Lever::profit]};
}

class ReferencePoints final : public Analysis {
 public:
  explicit ReferencePoints(Lever lever) : lever_(std::move(lever)), rests_(lever_.model, 1) {}

  Names value_names() const override {
    Names names{"msy", "msy_stable", "recovery_time_msy", "stock_unharvested"};
    for (const std::string& point : point_names) {
      for (const std::string& quantity : quantities) names.push_back(quantity + "_" + point);
    }
    return names;
  }

  Names headlines() const override {
    return {"msy", "stock_msy", "intensity_msy", "stock_optimal", "yield_optimal", "stock_open_access"};
  }
  void check(View outer) const override { lever_.model->check(lever_.model->values(outer)); }

  void run(View outer, const Workplace& workplace, Findings& findings) const override {
    const YieldCurve curve(rests_, lever_.model->values(outer));
    std::vector<Sustained> points{curve.greatest(Lever::yield), curve.collapse()};
    if (points[0].branch == nullptr)
      throw Error(
          "the harvest takes nothing at any equilibrium. It may be closed at every stock that the model can sustain");
    judge_msy(curve, points[0], findings);
    if (lever_.model->economics) {
      const EconomicPoints economics(curve);
      append(points, {economics.mey, economics.open_access, economics.optimal});
      append(findings.notes, economics.notes);
    }
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (points[k].is_cut_off()) points[k].intensity = points[k].outputs[Lever::effort] = not_a_number;
      for (std::size_t q = 0; q < quantities.size(); ++q)
        findings.set(quantities[q] + "_" + point_names[k], quantities_of(points[k])[q]);
    }
    findings.set("stock_unharvested", curve.unharvested()[Lever::stock]);
    if (points[1].branch == nullptr)
      findings.notes.emplace_back(
          "No intensity loses the stock outright: some equilibrium above zero remains, however small.");
    if (lever_.path == effort_path)
      findings.notes.emplace_back(
          "The harvest has no intensity of its own, so it counts as effort with q = 1: the intensity is the share of "
          "the stock taken in a unit of time.");
    if (!curve.branches().doubt.empty())
      findings.warn("a part of the yield curve may be missing: " + curve.branches().doubt);
    if (!workplace.tables) return;
    const auto rows = curve_rows(curve, points, workplace.workers);
    findings.tables = {point_table(points), curve_table(rows)};
    if (workplace.figures) draw_yield_curve(rows, points, lever_.name(), findings);
  }

 private:
  static void judge_msy(const YieldCurve& curve, const Sustained& msy, Findings& findings) {
    const Stability stability = curve.stability(msy);
    findings.set("msy", msy.end == End::escaped ? infinity : msy[Lever::yield]);
    findings.set("msy_stable", stability.verdict == "stable");
    findings.set("recovery_time_msy", stability.recovery_time);
    if (msy.is_cut_off()) {
      findings.warn("the yield still rises where the search ends, at an intensity of " +
                    rounded_text(msy.intensity, 3) + ", so `msy` is only a lower bound that no intensity need reach");
    } else if (curve.is_fold(msy)) {
      findings.warn(
          "MSY sits on a fold: the slightest excess, or one bad year, sends the stock down with no return. Set the "
          "harvest well below it");
    } else if (stability.verdict != "stable") {
      findings.warn("MSY is at an equilibrium that is " + replaced(stability.verdict, "_", "-") +
                    ", so a steady harvest will not hold the stock there");
    }
    for (const Sustained& end : curve.ends()) {
      if (end.end == End::stalled && !end.branch->family.is_ending(end.point) &&
          end.intensity > 1e-6 * curve.usual_intensity()) {
        findings.warn("the yield curve could not be followed past an intensity of " + rounded_text(end.intensity));
      }
    }
  }

  /// Each branch up to a few times the intensities that matter, with the named points in their places.
  std::vector<std::vector<YieldRow>> curve_rows(const YieldCurve& curve, const std::vector<Sustained>& points,
                                                const Workers& workers) const {
    double reach = points[1].branch != nullptr ? points[1].intensity : 0;
    for (const Sustained& point : points)
      reach = points[1].branch != nullptr ? reach : std::fmax(reach, 4 * point.intensity);
    std::vector<std::vector<YieldRow>> rows;
    for (const Branch& branch : curve.branches().all) {
      std::vector<YieldRow>& line = rows.emplace_back();
      for (const CurvePoint& point : branch.path.points) {
        const bool crowded = branch.family.is_ending(point) && &point != &branch.path.points.back() &&
                             &point != branch.path.points.data();
        if (!crowded && point.at.back() <= (reach > 0 ? reach : 100 * curve.usual_intensity()))
          line.push_back({curve.at(branch, point), {}});
      }
      for (const Sustained& named : points) {
        if (named.branch == &branch && curve.is_fold(named)) insert(named, line);
      }
      workers.each(rests_.whole().states > 30 ? line.size() : 1, [&](std::size_t first) {
        for (std::size_t k = first; k < (rests_.whole().states > 30 ? first + 1 : line.size()); ++k)
          line[k].stability = curve.stability(line[k].point);
      });
    }
    return rows;
  }

  static void insert(const Sustained& fold, std::vector<YieldRow>& line) {
    const auto turns = [&](const YieldRow& a, const YieldRow& b) {
      return a.point.point.tangent.back() * b.point.point.tangent.back() < 0 &&
             (a.point[Lever::stock] - fold[Lever::stock]) * (b.point[Lever::stock] - fold[Lever::stock]) <
                 -1e-18 * fold[Lever::stock] * fold[Lever::stock];
    };
    if (const auto before = std::ranges::adjacent_find(line, turns); before != line.end())
      line.insert(before + 1, {fold, {}});
  }

  Names state_columns() const { return rests_.whole().states > 1 ? state_names(lever_.model->system) : Names(); }

  void add_row(Table& table, std::vector<Value> row, const Sustained& point) const {
    append_cells(row, View(quantities_of(point)).first(lever_.model->economics ? 5 : 3));
    for (std::size_t i = 0; i < state_columns().size(); ++i)
      row.emplace_back(point.point.at.empty() ? not_a_number : point.point.at[i]);
    table.add_row(row);
  }

  Names columns() const {
    return joined(Names(quantities.begin(), quantities.begin() + (lever_.model->economics ? 5 : 3)), state_columns());
  }

  Table point_table(const std::vector<Sustained>& points) const {
    Table table("points", joined({"point"}, columns()));
    for (std::size_t k = 0; k < points.size(); ++k) add_row(table, {point_names[k]}, points[k]);
    return table;
  }

  Table curve_table(const std::vector<std::vector<YieldRow>>& rows) const {
    Table table("yield_curve", joined({"branch", "stability", "recovery_time"}, columns()));
    for (std::size_t k = 0; k < rows.size(); ++k) {
      for (const YieldRow& row : rows[k])
        add_row(table, {static_cast<double>(k + 1), row.stability.verdict, row.stability.recovery_time}, row.point);
    }
    return table;
  }

  Lever lever_;
  RestPoints rests_;
};

std::unique_ptr<Analysis> prepare(Request& request) {
  Lever lever = find_lever(request);
  require_steady(request, lever);
  if (lever.model->system.dynamics == Dynamics::renewal) return renewal_reference_points(lever.model, lever.name());
  return std::make_unique<ReferencePoints>(std::move(lever));
}

}  // namespace

AnalysisType reference_points_type() {
  return {"reference_points",
          "The sustainable yield curve: MSY, collapse, and with prices open access, MEY and the discounted optimum",
          {lever_key()},
          prepare};
}

}  // namespace ceifa
