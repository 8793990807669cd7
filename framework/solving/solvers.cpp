#include "solving/solvers.hpp"

#include <cmath>

#include "assembly/reader.hpp"
#include "solving/compiled.hpp"

namespace ceifa {
namespace {

/// With runs good to about 1e-11, this step leaves about seven digits in a central difference.
constexpr double difference_step = 1e-4;

struct Built {
  const Offer* offer = nullptr;
  std::shared_ptr<const Solver> solver;
};

/// Only a stock solver is a default: a plugin that merely lies in a folder must not change results.
Built default_solver(const Catalogue& catalogue, Dynamics dynamics, Purpose purpose) {
  for (const Offer* offer : catalogue.of_kind(Solver::kind)) {
    if (!offer->stock) continue;
    auto solver = make_solver(catalogue, *offer);
    if (solver->handles(dynamics) && solver->is_default_for(purpose)) return {offer, solver};
  }
  return purpose == Purpose::single
             ? Built()
             : default_solver(catalogue, dynamics, purpose == Purpose::ensemble ? Purpose::repeated : Purpose::single);
}

Built named_solver(Catalogue& catalogue, const Item& wanted) {
  const Item* type = wanted.is_map() ? wanted.find("type") : &wanted;
  if (type == nullptr) wanted.place.fail("solver needs a type, as in `solver: {type: cvode}`");
  const std::string& name = type->as_text("solver", "the name of a solver");
  if (std::ranges::none_of(catalogue.of_kind(Solver::kind),
                           [&](const Offer* offer) { return offer->answers_to(name); }))
    catalogue.load_on_demand("ensemble");
  const Offer& offer = catalogue.find(Solver::kind, name, type->place);
  return {&offer, make_solver(catalogue, offer, wanted.is_map() ? wanted : Item::of(Item::Kind::map, wanted.place))};
}

}  // namespace

std::string dynamics_name(Dynamics dynamics) {
  return dynamics == Dynamics::flow ? "flow" : dynamics == Dynamics::map ? "map" : "renewal equation";
}

std::shared_ptr<const Solver> make_solver(const Catalogue& catalogue, const Offer& offer, Item keys) {
  DataFiles files;
  Draft draft;
  draft.catalogue = &catalogue;
  draft.files = &files;
  Reader reader(draft, keys, "solver");
  auto solver = std::static_pointer_cast<const Solver>(reader.construct(offer));
  reader.finish();
  return solver;
}

Solvers::Solvers(Catalogue& catalogue, Dynamics dynamics, Purpose purpose, const Item* wanted, const Place& place) {
  if (purpose == Purpose::ensemble && wanted == nullptr && dynamics != Dynamics::renewal)
    catalogue.load_on_demand("ensemble");
  const Built first =
      wanted != nullptr ? named_solver(catalogue, *wanted) : default_solver(catalogue, dynamics, purpose);
  if (!first.solver)
    place.fail("no solver for a " + dynamics_name(dynamics) +
               " is installed. `ceifa list` shows the plugins that were found");
  if (wanted != nullptr && !first.solver->handles(dynamics))
    wanted->place.fail("the solver " + first.offer->name + " cannot solve a " + dynamics_name(dynamics) +
                       ". Leave `solver` out");
  const Built fallback = default_solver(catalogue, dynamics, Purpose::single);
  first_ = first.solver;
  fallback_ = fallback.solver;
  offers_.push_back(first.offer);
  if (fallback_ && fallback.offer != first.offer) offers_.push_back(fallback.offer);
}

void Solvers::solve(std::span<Run> runs) const {
  if (runs.empty()) return;
  if (runs[0].problem->compiled().plain) {
    for (Run& run : runs) solve_by_differences(run);
    return;
  }
  first_->solve_batch(runs);
  for (Run& run : runs) {
    if (run.outcome.status == Outcome::Status::declined && fallback_) fallback_->solve_batch({&run, 1});
    if (run.outcome.status == Outcome::Status::declined)
      fail(run, "the run is stiff, and no solver for stiff runs is installed");
    const bool whole = run.outcome.last.size() == run.problem->row_size() &&
                       run.outcome.rows.size() == run.times.size() * run.outcome.last.size() &&
                       run.outcome.extinct_at.size() == run.problem->system().states.size();
    if (run.outcome.status == Outcome::Status::done && !whole)
      fail(run, "the solver " + offers_[0]->name + " did not fill in the rows of its run");
  }
}

void Solvers::solve_or_throw(Run& run) const {
  solve(run);
  if (run.outcome.status != Outcome::Status::done) throw Error(run.outcome.message);
}

void Solvers::solve_by_differences(Run& run) const {
  const Problem& problem = *run.problem;
  Run middle = run;
  middle.problem = problem.compiled().plain.get();
  solve(middle);
  run.outcome = middle.outcome;
  if (run.outcome.status != Outcome::Status::done) return;
  const std::size_t width = middle.problem->row_size();
  run.outcome.rows.resize(run.times.size() * problem.row_size());
  run.outcome.last.resize(problem.row_size());
  const auto store = [&](std::size_t block, const auto& value) {
    for (std::size_t i = 0; i < middle.outcome.rows.size(); ++i)
      run.outcome.rows[i / width * problem.row_size() + block * width + i % width] = value(&Outcome::rows, i);
    for (std::size_t i = 0; i < width; ++i) run.outcome.last[block * width + i] = value(&Outcome::last, i);
  };
  store(0, [&](auto member, std::size_t i) { return (middle.outcome.*member)[i]; });
  const Exprs& variables = problem.options().sensitivities;
  for (std::size_t k = 0; k < variables.size(); ++k) {
    std::array sides{middle, middle};
    const auto parameter = position_of(problem.system().parameters, variables[k]);
    const auto input = [&](Run& side) -> double& {
      return parameter ? side.parameters[*parameter]
                       : side.initial.at(position_of(problem.system().state_symbols(), variables[k]).value_or(0));
    };
    const double step = difference_step * (input(middle) == 0 ? 1 : std::abs(input(middle)));
    input(sides[0]) -= input(middle) == 0 ? 0 : step;
    input(sides[1]) += step;
    solve(sides);
    for (const Run& side : sides) {
      if (side.outcome.status != Outcome::Status::done) return fail(run, side.outcome.message);
    }
    store(k + 1, [&](auto member, std::size_t i) {
      return ((sides[1].outcome.*member)[i] - (sides[0].outcome.*member)[i]) / (input(sides[1]) - input(sides[0]));
    });
  }
}

}  // namespace ceifa
