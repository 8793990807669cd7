#include "analysis/bifurcation/drawing.hpp"
#include "analysis/core/types.hpp"

namespace ceifa {
namespace {

using Shape = AnalysisKey::Shape;

/// Shooting, and differences of eigenvalues, grow too slow beyond this.
constexpr std::size_t most_states_in_depth = 30;
const Names first_types{"fold", "transcritical", "pitchfork", "hopf", "flip", "neimark_sacker"};

std::string verdict_word(int verdict) { return verdict < 0 ? "stable" : verdict > 0 ? "unstable" : "neutral"; }

Names varied_paths(Request& request) {
  const auto entries = request.entries("vary", "{growth.r: {from: 0.1, to: 1}}");
  if (entries.empty() || entries.size() > 2)
    request.fail("vary", request.path_of("vary") + " must have one path or two. Use `sweep` for more");
  Names paths;
  for (const Item& entry : entries) {
    if (entry.key.starts_with("initial."))
      entry.key_place.fail("equilibria do not depend on " + entry.key +
                           ". To compare starts, use a `sweep` of `attractor`");
    request.claim(entry.key, entry.key_place);
    request.allow_varying(entry.key, entry.key_place, entry.find("from"));
    paths.push_back(entry.key);
  }
  return paths;
}

ModelPointer checked_model(const Request& request, const Names& paths) {
  ModelPointer model = request.model(paths);
  request.refuse_renewal(*model, "a `sweep` of `demography`, which gives the stability boundary");
  request.require_autonomous(*model);
  if (paths.size() == 2 && model->system.states.size() > most_states_in_depth)
    request.fail("vary", "with two paths the model is over the limit of " + std::to_string(most_states_in_depth) +
                             " states. Use a `sweep` of a continuation in one");
  return model;
}

class Continuation final : public Analysis {
 public:
  explicit Continuation(Request& request)
      : paths_(varied_paths(request)),
        rests_(checked_model(request, paths_), paths_.size()),
        states_(state_names(system())),
        longest_(request.find("max_period") != nullptr ? request.whole_number("max_period", 1, 1024)
                 : paths_.size() == 1 && states_.size() <= most_states_in_depth ? 32
                                                                                : 1) {
    const BoundModel outer(request.assembly({.varied = request.scene().outer}), request.scene().outer, {});
    for (const Item& entry : request.at("vary").items)
      ranges_.push_back(request.range(entry, request.path_of("vary." + entry.key), outer));
    const bool wants_cycles = request.at("cycles").as_flag(request.path_of("cycles")) &&
                              request.scene().outer.empty() && states_.size() <= most_states_in_depth;
    if (wants_cycles && paths_.size() == 1 && system().dynamics == Dynamics::flow)
      flight_ = std::make_unique<Flight>(system(), request.solvers(Dynamics::flow, Purpose::repeated), 1);
  }

  Names value_names() const override {
    return joined({"branches", "points"}, paths_.size() == 1 ? prefixed("first_", first_types) : Names());
  }

  void check(View outer) const override {
    for (std::size_t k = 0; k < paths_.size(); ++k) range(outer, k);
  }

  void run(View outer, const Workplace& workplace, Findings& findings) const override {
    paths_.size() == 1 ? along_line(outer, workplace, findings) : in_plane(outer, workplace, findings);
  }

 private:
  const System& system() const { return rests_.model().system; }

  bool is_allowed(Numbers values, std::size_t index, double value) const {
    try {
      values[index] = value;
      rests_.model().check(values);
      return true;
    } catch (const Error&) {
      return false;
    }
  }

  /// A point exactly on an end of the range shows only when the branches are followed across it.
  void add_points_on_ends(View outer, const Workers& workers, Diagram& diagram) const {
    const Coordinate& range = diagram.branches.options().range;
    const Numbers values = rests_.model().values(outer);
    for (const double end : {range.low, range.high}) {
      const double reach = 0.02 * std::min(std::max(std::abs(end), range.floor), range.ceiling);
      if (!is_allowed(values, outer.size(), end - reach) || !is_allowed(values, outer.size(), end + reach)) continue;
      const Coordinate around{50 * reach, 50 * reach, end - 0.83 * reach, end + reach};
      for (SpecialPoint point : Diagram(rests_, values, {outer.size(), 1, around}, 0, 1, workers).points) {
        const auto is_same = [&](const SpecialPoint& known) {
          return known.type == point.type && std::abs(known.at.back() - end) < 1e-6 * reach;
        };
        if (std::abs(point.at.back() - end) > 1e-9 * reach || !index_of(first_types, point.type) ||
            std::ranges::any_of(diagram.points, is_same))
          continue;
        point.at.back() = end;
        diagram.points.insert(end == range.low ? diagram.points.begin() : diagram.points.end(), point);
      }
    }
  }

  /// An end that is just out of bounds, as 0 is for a positive number, is moved in by a hair.
  Span range(View outer, std::size_t which) const {
    Numbers values = rests_.model().values(outer);
    for (std::size_t k = 0; k < paths_.size(); ++k)
      values[outer.size() + k] = ranges_[k](outer).from / 2 + ranges_[k](outer).to / 2;
    Span span = ranges_[which](outer);
    const double middle = values[outer.size() + which];
    for (double* end : {&span.from, &span.to}) {
      const double given = *end;
      if (is_allowed(values, outer.size() + which, given) ||
          is_allowed(values, outer.size() + which, *end = std::lerp(given, middle, 1e-4)))
        continue;
      values[outer.size() + which] = given;
      rests_.model().check(values);
    }
    return span;
  }

  Table point_table(const std::vector<SpecialPoint>& points) const {
    Table table("points", joined(joined(joined({"type"}, paths_), states_), {"period", "criticality"}));
    for (const SpecialPoint& point : points) {
      std::vector<Value> row{point.type};
      append_cells(row, View(point.at).last(paths_.size()));
      append_cells(row, View(point.at).first(states_.size()));
      table.add_row(joined(row, {point.period, point.criticality.empty() ? Value() : point.criticality}));
    }
    return table;
  }

  Table branch_table(const Diagram& diagram) const {
    Table table("branches", joined(joined({"branch", paths_[0]}, system().variable_names()),
                                   {"stability", "eigenvalue_re", "eigenvalue_im", "period", "phase"}));
    for (std::size_t k = 0; k < diagram.stations.size(); ++k) {
      const Family& family = diagram.branches.all[k].family;
      for (std::size_t phase = 0; phase < family.period; ++phase) {
        for (const Station& station : diagram.stations[k]) {
          const Numbers values = diagram.branches.values_at(station.at);
          const Numbers point = phase == 0 ? station.at : family.image(values, station.at, phase);
          std::vector<Value> row{static_cast<double>(k + 1), station.at.back()};
          append_cells(row, View(point).first(states_.size()));
          append_cells(row, family.piece->outputs.values(values, point));
          const double step = family.piece->is_map ? 1 : not_a_number;
          table.add_row(
              joined(row, {verdict_word(station.verdict), station.leading.real(), std::abs(station.leading.imag()),
                           step * static_cast<double>(family.period), step * static_cast<double>(phase)}));
        }
      }
    }
    return table;
  }

  Table cycle_table(const std::vector<CycleBranch>& branches) const {
    Names columns{"branch", paths_[0], "period", "multiplier", "stability", "type"};
    for (const std::string& name : system().variable_names()) append(columns, {"min_" + name, "max_" + name});
    Table table("cycles", columns);
    for (std::size_t k = 0; k < branches.size(); ++k) {
      for (const LimitCycle& cycle : branches[k].cycles) {
        std::vector<Value> row{static_cast<double>(k + 1),
                               cycle.parameter,
                               cycle.period,
                               cycle.multiplier,
                               verdict_word(cycle.verdict),
                               cycle.event.empty() ? Value() : cycle.event};
        for (std::size_t i = 0; i < cycle.extremes.low.size(); ++i)
          append(row, {cycle.extremes.low[i], cycle.extremes.high[i]});
        table.add_row(row);
      }
    }
    return table;
  }

  void tell(const Diagram& diagram, Findings& findings) const {
    const Branches& branches = diagram.branches;
    if (!branches.doubt.empty()) findings.warn("a branch may be missing: " + branches.doubt);
    if (branches.all.empty()) findings.warn("no isolated equilibrium was found anywhere in the range");
    for (const Branch& branch : branches.all) {
      for (const auto& [end, point] : {std::pair(branch.path.first, branch.path.points.front()),
                                       std::pair(branch.path.last, branch.path.points.back())}) {
        const Numbers& at = point.at;
        const double room =
            std::min(at.back() - branches.options().range.low, branches.options().range.high - at.back());
        if (end != End::stalled || branch.family.is_ending(point) || room < 1e-5 * branches.options().range.ceiling)
          continue;
        findings.warn("a branch" +
                      (branch.family.period > 1 ? " of period " + std::to_string(branch.family.period) : "") +
                      " could not be followed past " + paths_[0] + " = " + rounded_text(at.back()) +
                      ", where the equations have a corner or are singular");
      }
    }
    for (const std::string& type : first_types) {
      const auto point = std::ranges::find(diagram.points, type, &SpecialPoint::type);
      if (point != diagram.points.end()) findings.set("first_" + type, point->at.back());
    }
  }

  void along_line(View outer, const Workplace& workplace, Findings& findings) const {
    Diagram diagram(rests_, rests_.model().values(outer), {outer.size(), 1, parameter_coordinate(range(outer, 0))},
                    states_.size() > most_states_in_depth ? 1 : 15, longest_, workplace.workers);
    if (states_.size() <= most_states_in_depth) add_points_on_ends(outer, workplace.workers, diagram);
    findings.set("branches", static_cast<double>(diagram.branches.all.size()));
    findings.set("points", static_cast<double>(diagram.points.size()));
    tell(diagram, findings);
    if (!workplace.tables) return;
    findings.tables = {point_table(diagram.points), branch_table(diagram)};
    const auto cycles = flight_ ? follow_limit_cycles(diagram, *flight_) : std::vector<CycleBranch>();
    if (!cycles.empty()) findings.tables.push_back(cycle_table(cycles));
    for (const CycleBranch& branch : cycles) {
      for (const LimitCycle& cycle : branch.cycles) {
        if (!cycle.event.empty())
          findings.notes.push_back("A limit cycle has a " + cycle.event + " at " + paths_[0] + " = " +
                                   rounded_text(cycle.parameter) + ".");
      }
      if (!branch.remark.empty()) findings.notes.push_back(branch.remark);
    }
    if (workplace.figures) findings.figures = diagram_figures(diagram, cycles, paths_[0]);
  }

  void in_plane(View outer, const Workplace& workplace, Findings& findings) const {
    const std::array ranges{range(outer, 0), range(outer, 1)};
    const ParameterPlane plane(rests_, rests_.model().values(outer), ranges, longest_, workplace.workers);
    findings.set("branches", static_cast<double>(plane.boundaries.size()));
    findings.set("points", static_cast<double>(plane.points.size()));
    for (const std::string& doubt : plane.doubts) findings.warn(doubt);
    if (plane.boundaries.empty()) findings.notes.emplace_back("No bifurcation was found in this part of the plane.");
    Table table("branches", joined(joined(joined({"branch", "type"}, paths_), states_), {"period"}));
    for (std::size_t k = 0; k < plane.boundaries.size(); ++k) {
      const Boundary& boundary = plane.boundaries[k];
      for (const CurvePoint& point : boundary.path.points) {
        std::vector<Value> row{static_cast<double>(k + 1), boundary.type};
        append_cells(row, View(point.at).last(2));
        append_cells(row, View(point.at).first(states_.size()));
        table.add_row(
            joined(row, {boundary.family.piece->is_map ? static_cast<double>(boundary.family.period) : not_a_number}));
      }
    }
    findings.tables = {point_table(plane.points), table};
    if (workplace.figures) findings.figures.push_back(plane_figure(plane, paths_, ranges));
  }

  Names paths_;
  RestPoints rests_;
  Names states_;
  std::size_t longest_;
  std::vector<QuantityRange> ranges_;
  std::unique_ptr<Flight> flight_;
};

}  // namespace

AnalysisType continuation_type() {
  return {"continuation",
          "Follows equilibria and cycles as one path or two change, and finds their bifurcations",
          {required_key("vary", Shape::map, "one path or two, each with its range {from, to}"),
           {"max_period", Shape::number, "the longest cycle of a map to follow: 32 for one path, 1 for two"},
           {"cycles", Shape::flag, "whether to follow the limit cycles born at Hopf points", "true"}},
          construct<Continuation>};
}

}  // namespace ceifa
