#include "analysis/core/renewal_analyses.hpp"
#include "analysis/core/types.hpp"
#include "analysis/demography/projection.hpp"
#include "analysis/dynamics/stability.hpp"

namespace ceifa {
namespace {

constexpr std::size_t most_named_stages = 12;

/// The next states with every birth surviving, and then the births.
Exprs uncrowded(const BoundModel& model) {
  const Exprs equations = model.system.equations();
  if (!model.births) return joined(equations, {equations[0]});
  Substitution all_survive;
  const Expr crowded = substitute(model.births->survival, symbol("births"), model.births->total);
  if (!crowded.number()) all_survive.bind(crowded, 1);
  return joined(all_survive(equations), {model.births->total});
}

class MatrixDemography final : public Analysis {
 public:
  explicit MatrixDemography(ModelPointer model)
      : model_(std::move(model)),
        stages_(state_names(model_->system)),
        next_(uncrowded(*model_), model_->system.parameters, model_->system.state_symbols()),
        crowding_(model_->births ? model_->births->survival : 1, model_->system.parameters) {}

  Names value_names() const override { return joined(demography_names, {"damping_ratio"}); }
  Names headlines() const override { return {"gamma_critical", "gamma", "r", "R0"}; }
  std::size_t batch_size() const override { return 16; }

  void check(View outer) const override {
    model_->check(outer);
    const Linearised at = next_(outer, Numbers(stages_.size(), 1));
    for (const double size : {1e-6, 1.0, 1e9}) {
      Numbers states;
      for (std::size_t i = 0; i < stages_.size(); ++i) states.push_back(size * (2 + std::sin(static_cast<double>(i))));
      const Numbers next = next_.values(outer, states);
      if (largest_magnitude(moved(next, -1, at.slopes * states)) <= 1e-10 * largest_magnitude(next) && all_finite(next))
        continue;
      throw Error(
          "demography needs a map in which, recruitment aside, everything is in proportion to the stages. A quota, a "
          "closure or other density dependence is not. Use `equilibria`, or `set` a harvest of type effort");
    }
  }

  void run(View outer, const Workplace& workplace, Findings& findings) const override {
    const std::size_t n = stages_.size();
    const Matrix slopes = next_(outer, Numbers(n, 1)).slopes;
    Numbers births(slopes.row(n).begin(), slopes.row(n).end());
    if (!model_->births && n > 1) births[0] = 0;
    const Projection projection(slopes.block(0, 0, n, n), births);
    findings.set("lambda", projection.lambda);
    findings.set("r", std::log(projection.lambda));
    findings.set("R0", projection.r0);
    findings.set("generation_time", projection.generation_time);
    findings.set("damping_ratio", projection.damping_ratio);
    remark(projection, findings);
    if (workplace.tables && projection.lambda > 0) describe(projection, workplace.figures, findings);
    bool complete = true;
    if (!crowding_.exists()) return;
    const auto steady = crowding_.steady_births(outer, projection.r0, complete);
    report_recruitment(steady, projection.boundary(), findings);
    if (!complete) findings.warn("it is not proved that no other level of births replaces itself");
    if (steady.empty() || std::ranges::min(projection.matrix.cells) >= 0) return;
    // The rule of gamma rests on entries that are not negative, so here the eigenvalues decide.
    Matrix motion = projection.matrix;
    for (std::size_t j = 0; j < n; ++j) motion(0, j) += births[j] * ((1 - steady.back().gamma) / projection.r0 - 1);
    const Complex leading = spectrum_of(motion, true)[0];
    findings.set("stable", std::abs(leading) < 1);
    if (steady.back().gamma > 0)
      findings.set("approach", std::abs(leading) >= 1                      ? "lost"
                               : leading.imag() != 0 || leading.real() < 0 ? "oscillating"
                                                                           : "monotone");
  }

 private:
  std::string list(const std::vector<std::size_t>& stages) const {
    Names names;
    for (const std::size_t i : stages) names.push_back(names.size() < most_named_stages ? stages_[i] : "...");
    names.resize(std::min(names.size(), most_named_stages + 1));
    return join(names);
  }

  void remark(const Projection& projection, Findings& findings) const {
    Names& notes = findings.notes;
    if (projection.r0 == infinity)
      notes.emplace_back(
          "R0 is infinite, as only the first row counts as births: some animals that breed never die, or births also "
          "enter other stages.");
    if (projection.period > 1)
      notes.push_back("The matrix is periodic, with period " + std::to_string(projection.period) +
                      ": the structure cycles for ever, and the stable one is only its average.");
    if (!projection.dead_ends.empty())
      notes.push_back("The matrix is reducible: no births ever come from " + list(projection.dead_ends) + ".");
    if (!projection.unreached.empty())
      notes.push_back("The matrix is reducible: no newborn ever reaches " + list(projection.unreached) + ".");
    if (projection.damping_ratio < 1 - 1e-9)
      findings.warn("an eigenvalue of modulus " + rounded_text(std::abs(projection.spectrum[0])) +
                    " outweighs lambda, because of negative entries. A run will not settle to lambda or the stable "
                    "structure: use `attractor`");
    const bool of_others = !(projection.shares[0] > 0 && projection.worth[0] > 0);
    if (of_others && projection.lambda > 0)
      findings.warn(
          "lambda is the rate at which stages outside the life cycle fade or grow; the breeding population changes "
          "more slowly than that, or declines faster");
    if (std::ranges::min(projection.matrix.cells) < 0)
      notes.emplace_back(
          "The matrix has negative entries: the harvest of a stage is reckoned on its size at the start of a step, and "
          "taken from those in it at the end. Far from the stable structure a run can stop at zero.");
  }

  void describe(const Projection& projection, bool figures, Findings& findings) const {
    const std::size_t n = stages_.size();
    const bool by_age = model_->births && model_->births->by_age;
    Table structure("structure", joined(by_age ? Names{"age"} : Names(), {"stage", "share", "reproductive_value"}));
    Table sensitivity("sensitivity", {"from", "to", "entry", "sensitivity", "elasticity"});
    Heat heat{.columns = n, .rows = n, .values = Numbers(n * n), .label = "elasticity"};
    const double overlap = dot(projection.worth, projection.shares);
    for (std::size_t from = 0; from < n; ++from) {
      structure.add_row(joined(by_age ? std::vector<Value>{static_cast<double>(from)} : std::vector<Value>(),
                               {stages_[from], projection.shares[from], projection.worth[from] / projection.worth[0]}));
      for (std::size_t to = 0; to < n; ++to) {
        const double slope = projection.worth[to] * projection.shares[from] / overlap;
        const double elasticity = slope * projection.matrix(to, from) / projection.lambda;
        sensitivity.add_row({stages_[from], stages_[to], projection.matrix(to, from), slope, elasticity});
        heat.values[(n - 1 - to) * n + from] = projection.matrix(to, from) != 0 ? elasticity : not_a_number;
      }
    }
    Table roots("eigenvalues", {"re", "im", "modulus"});
    for (const Complex value : projection.spectrum) roots.add_row({value.real(), value.imag(), std::abs(value)});
    findings.tables = {structure, sensitivity, roots};
    if (figures) draw(projection, heat, findings);
  }

  void draw(const Projection& projection, const Heat& heat, Findings& findings) const {
    const std::size_t n = stages_.size();
    Axis stages{"stage", false, -0.6, static_cast<double>(n) - 0.4};
    Axis destinations{"to"};
    for (std::size_t i = 0; i < n; i += (n + 7) / 8)
      stages.ticks.emplace_back(i, stages_[i]), destinations.ticks.emplace_back(n - 1 - i, stages_[i]);
    const Numbers places = evenly(0, static_cast<double>(n - 1), n);
    const Panel shares{stages, {.label = "share", .from = 0}, {{Mark::bars, 0, "", places, projection.shares}}};
    const Panel worth{stages,
                      {.label = "reproductive value", .from = 0},
                      {{Mark::bars, 1, "", places, findings.tables[0].columns.back().numbers}}};
    findings.figures.push_back(
        {"structure", "The stable structure, and the worth of each stage in future births.", {shares, worth}});
    if (n == 1) return;
    findings.figures.push_back({"elasticity",
                                "How much of lambda rests on each entry of the matrix. They sum to 1.",
                                {{.x = {.label = "from", .ticks = stages.ticks}, .y = destinations, .heat = heat}}});
    Series circle{Mark::dotted, grey, "modulus 1"};
    for (const double angle : evenly(0, 6.2832, 200)) circle.add(std::cos(angle), std::sin(angle));
    const Table& roots = findings.tables[2];
    findings.figures.push_back(
        {"roots",
         "The eigenvalues. The nearer the others are to lambda in modulus, the longer the structure takes to settle.",
         {{{"real part"},
           {"imaginary part"},
           {circle, {Mark::points, 0, "", roots.columns[0].numbers, roots.columns[1].numbers}}}}});
  }

  ModelPointer model_;
  Names stages_;
  Differentiable next_;
  Crowding crowding_;
};

std::unique_ptr<Analysis> prepare(Request& request) {
  const ModelPointer model = request.model();
  if (model->system.dynamics == Dynamics::renewal) return renewal_demography(request, model);
  if (model->system.dynamics == Dynamics::flow)
    request.fail("type",
                 "demography is for ages or stages: a `leslie` or `lotka_renewal` model. For a flow, `equilibria` "
                 "gives the growth rates as eigenvalues");
  request.require_autonomous(*model);
  return std::make_unique<MatrixDemography>(model);
}

}  // namespace

AnalysisType demography_type() {
  return {"demography",
          "Growth rate, R0, stable structure and sensitivities of a structured model, and when its births cycle",
          {},
          prepare};
}

}  // namespace ceifa
