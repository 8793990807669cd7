#include "analysis/bifurcation/drawing.hpp"
#include "analysis/core/renewal_analyses.hpp"
#include "analysis/management/economics.hpp"

namespace ceifa {
namespace {

const Names quantities{"stock", "yield", "intensity", "effort", "profit"};
const Names point_names{"msy", "collapse", "mey", "open_access", "optimal"};
const Names point_labels{"MSY", "collapse", "MEY", "open access", "optimal"};

Numbers quantities_of(const Sustained& point) {
  return {point[Lever::stock], point[Lever::yield], point.intensity, point[Lever::effort], point[Lever::profit]};
}

struct Row {
  Sustained point;
  Stability stability;
};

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
    if (workplace.figures) draw(rows, points, findings);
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
  std::vector<std::vector<Row>> curve_rows(const YieldCurve& curve, const std::vector<Sustained>& points,
                                           const Workers& workers) const {
    double reach = points[1].branch != nullptr ? points[1].intensity : 0;
    for (const Sustained& point : points)
      reach = points[1].branch != nullptr ? reach : std::fmax(reach, 4 * point.intensity);
    std::vector<std::vector<Row>> rows;
    for (const Branch& branch : curve.branches().all) {
      std::vector<Row>& line = rows.emplace_back();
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

  static void insert(const Sustained& fold, std::vector<Row>& line) {
    const auto turns = [&](const Row& a, const Row& b) {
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

  Table curve_table(const std::vector<std::vector<Row>>& rows) const {
    Table table("yield_curve", joined({"branch", "stability", "recovery_time"}, columns()));
    for (std::size_t k = 0; k < rows.size(); ++k) {
      for (const Row& row : rows[k])
        add_row(table, {static_cast<double>(k + 1), row.stability.verdict, row.stability.recovery_time}, row.point);
    }
    return table;
  }

  using Reading = std::function<double(const Sustained&)>;

  static void add_curve(Panel& panel, const std::vector<std::vector<Row>>& rows, StabilityLine line, const Reading& x,
                        const Reading& y) {
    for (const auto& branch : rows) {
      for (const Row& row : branch)
        line.add(x(row.point), y(row.point),
                 row.stability.verdict == "stable"     ? -1
                 : row.stability.verdict == "unstable" ? 1
                                                       : 0);
      line.lift();
    }
    line.add_to(panel);
  }

  static void add_marks(Panel& panel, const std::vector<Sustained>& points, std::size_t first, std::size_t end,
                        const Reading& x, const Reading& y) {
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

  void draw(const std::vector<std::vector<Row>>& rows, const std::vector<Sustained>& points, Findings& findings) const {
    const Reading intensity = &Sustained::intensity;
    const auto output = [](Lever::Output which) -> Reading {
      return [which](const Sustained& point) { return point[which]; };
    };
    Figure figure{"yield_curve", "The sustainable yield and the stock that gives it. Dashed parts are unstable."};
    for (const Lever::Output which : {Lever::yield, Lever::stock}) {
      Panel& panel = figure.panels.emplace_back(
          Panel{{.label = lever_.name(), .from = 0},
                {.label = which == Lever::yield ? "sustainable yield" : "stock", .from = 0}});
      add_curve(panel, rows, {0, "stable", "unstable"}, intensity, output(which));
      add_marks(panel, points, 0, 2, intensity, output(which));
    }
    findings.figures.push_back(figure);
    Series recovery{Mark::line, 2};
    for (const auto& branch : rows) {
      for (const Row& row : branch) recovery.add(row.point[Lever::yield], row.stability.recovery_time);
      recovery.gap();
    }
    const double quickest = std::ranges::min(recovery.y, {}, [](double time) { return time > 0 ? time : infinity; });
    if (quickest > 0)
      findings.figures.push_back(
          {"recovery",
           "How long a small disturbance takes to fall by a factor e, along the stable part of the curve.",
           {{{.label = "sustainable yield", .from = 0}, {"recovery time", false, 0, 12 * quickest}, {recovery}}}});
    if (points.size() > 2) draw_economics(rows, points, findings);
  }

  /// Revenue is what the profit would be with the effort free.
  void draw_economics(const std::vector<std::vector<Row>>& rows, const std::vector<Sustained>& points,
                      Findings& findings) const {
    Matrix normal(2, 2);
    Numbers right(2);
    for (const auto& branch : rows) {
      for (const Row& row : branch) {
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
    Panel panel{{.label = has_effort ? "effort" : lever_.name(), .from = 0},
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

  Lever lever_;
  RestPoints rests_;
};

std::unique_ptr<Analysis> prepare(Request& request) {
  Lever lever = find_lever(request);
  request.require_autonomous(*lever.model);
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
