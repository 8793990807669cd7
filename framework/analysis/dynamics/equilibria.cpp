#include "analysis/core/renewal_analyses.hpp"
#include "analysis/core/types.hpp"
#include "analysis/dynamics/rest_points.hpp"
#include "solving/unknowns.hpp"

namespace ceifa {
namespace {

/// Eigenvectors are listed for the leading eigenvalues, up to this many.
constexpr std::size_t most_eigenvectors = 12;

class Equilibria final : public Analysis {
 public:
  Equilibria(const Request& request, ModelPointer model)
      : rests_(std::move(model)), within_(request, rests_.model()), states_(state_names(system())) {}

  Names value_names() const override {
    return joined({"count", "complete", "stable_count"}, prefixed("stable_", system().variable_names()));
  }

  void check(View outer) const override {
    rests_.model().check(outer);
    within_.applied(outer, rests_.default_box(outer));
  }

  void run(View outer, const Workplace& workplace, Findings& findings) const override {
    Box box = within_.applied(outer, rests_.default_box(outer));
    for (std::size_t i = 0; i < box.size(); ++i)
      box[i].low = system().states[i].nonnegative ? std::min(std::max(box[i].low, 0.0), box[i].high) : box[i].low;
    const Survey survey = rests_.survey(outer, box);
    Names columns = joined(states_, {"stability", "kind", "eigenvalue_re", "eigenvalue_im", "recovery_time"});
    for (const NamedExpr& output : system().outputs) columns.push_back(output.name);
    Table table("equilibria", columns);
    Table modes("eigenvalues", {"equilibrium", "eigenvalue_re", "eigenvalue_im", "state", "vector_re", "vector_im"});
    double stable = 0;
    for (const RestPoint& rest : survey.points) {
      const Stability stability = rests_.stability(outer, rest);
      const Complex leading =
          stability.eigenvalues.empty() ? Complex(not_a_number, not_a_number) : stability.eigenvalues[0];
      const Numbers outputs = rest.piece->outputs.values(outer, rest.point);
      std::vector<Value> row(rest.states().begin(), rest.states().end());
      append(row,
             {stability.verdict, stability.kind, leading.real(), std::abs(leading.imag()), stability.recovery_time});
      append_cells(row, outputs);
      table.add_row(row);
      if (workplace.tables) add_modes(stability, static_cast<double>(table.rows()), modes);
      if (stability.verdict != "stable") continue;
      ++stable;
      const Numbers variables = joined(Numbers(rest.states().begin(), rest.states().end()), outputs);
      for (std::size_t i = 0; i < variables.size(); ++i) findings.values[3 + i].value = value_of(variables[i]);
    }
    findings.set("count", static_cast<double>(survey.points.size()));
    findings.set("complete", survey.doubt.empty());
    findings.set("stable_count", stable);
    if (stable > 1)
      findings.notes.emplace_back(
          "Several equilibria are stable, so the outcome depends on the start. The values stable_X describe the last "
          "of them.");
    tell_range(box, survey, findings);
    findings.tables.insert(findings.tables.begin(), {std::move(table), std::move(modes)});
  }

 private:
  const System& system() const { return rests_.model().system; }

  void add_modes(const Stability& stability, double number, Table& modes) const {
    for (std::size_t k = 0; k < std::min(stability.eigenvalues.size(), states_.size() > 30 ? 2 : most_eigenvectors);
         ++k) {
      const Complex value = stability.eigenvalues[k];
      const Complexes vector = eigenvector(stability.motion, value);
      for (std::size_t i = 0; i < states_.size(); ++i)
        modes.add_row({number, value.real(), value.imag(), states_[i], vector[i].real(), vector[i].imag()});
    }
  }

  void tell_range(const Box& box, const Survey& survey, Findings& findings) const {
    Table range("range", {"state", "from", "to"});
    Names parts;
    for (std::size_t i = 0; i < box.size(); ++i) {
      range.add_row({states_[i], box[i].low, box[i].high});
      if (i < most_panels)
        parts.push_back(states_[i] + " from " + rounded_text(box[i].low) + " to " + rounded_text(box[i].high));
    }
    findings.tables.push_back(range);
    if (survey.doubt.empty())
      return findings.notes.push_back("It is proved that there is no other equilibrium with " + join(parts) +
                                      (box.size() > most_panels ? ", and so on." : "."));
    findings.warn("the list of equilibria may not be complete: " + survey.doubt);
  }

  RestPoints rests_;
  Within within_;
  Names states_;
};

std::unique_ptr<Analysis> prepare(Request& request) {
  const ModelPointer model = request.model();
  request.require_autonomous(*model);
  if (model->system.dynamics == Dynamics::renewal) return renewal_equilibria(request, model);
  return std::make_unique<Equilibria>(request, model);
}

}  // namespace

AnalysisType equilibria_type() {
  return {"equilibria",
          "Every equilibrium in a range, with its stability and a proof that none is missing",
          {{"within", AnalysisKey::Shape::map,
            "for each state, the range {from, to} to search; by default far wider than the model's numbers"}},
          prepare};
}

}  // namespace ceifa
