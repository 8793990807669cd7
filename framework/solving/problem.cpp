#include <atomic>

#include "solving/compiled.hpp"

namespace ceifa {
namespace {

/// Whether the formula cannot be negative while the populations are not, so that it needs no floor.
bool is_never_negative(Expr formula, const System& system) {
  std::unordered_set<const Node*> known;
  for (const State& state : system.states) {
    if (state.nonnegative) known.insert(&state.symbol.node());
  }
  for (const Node* node : post_order(formula)) {
    const auto has = [&](std::size_t i) { return known.contains(node->operands[i]); };
    const bool keeps_sign =
        node->op == Op::add || node->op == Op::multiply || node->op == Op::divide || node->op == Op::minimum;
    if ((node->op == Op::constant && node->value >= 0) || node->op == Op::exp || node->op == Op::sqrt ||
        (keeps_sign && has(0) && has(1)) || (node->op == Op::power && has(0)) ||
        (node->op == Op::maximum && (has(0) || has(1))) || (node->op == Op::where && has(1) && has(2))) {
      known.insert(node);
    }
  }
  return known.contains(&formula.node());
}

/// Whether a sensitivity moves the time of a jump.
bool moves_a_jump(const Calendar& calendar, const Exprs& sensitivities) {
  return any_depends_on(calendar.switches(), sensitivities);
}

}  // namespace

MapStep map_step(const System& system) {
  Substitution shares;
  for (const State& state : system.states) {
    const Expr production = system.fully_harvested(state.production);
    const Expr removal = system.fully_harvested(state.removal);
    shares.bind(state.share, state.nonnegative && !is_number(removal, 0)
                                 ? where(removal <= max(production, 0), 1, max(production, 0) / removal)
                                 : 1);
  }
  MapStep step;
  for (const State& state : system.states) {
    const Expr next = shares(state.equation());
    step.next.push_back(state.nonnegative && !is_never_negative(next, system) ? max(next, 0) : next);
  }
  for (const NamedExpr& output : system.outputs) step.outputs.push_back(shares(output.value));
  for (const NamedExpr& total : system.totals) step.totals.push_back(shares(total.value));
  return step;
}

Problem::Compiled::Compiled(const System& system, const ProblemOptions& options) : unknowns(system, options) {
  static std::atomic<std::size_t> made = 0;
  id = ++made;
  if (system.dynamics == Dynamics::flow) {
    regimes = std::make_unique<Regimes>(system, options, unknowns);
    if (moves_a_jump(regimes->calendar(), options.sensitivities))
      plain = std::make_unique<Problem>(system, ProblemOptions{.limits = options.limits});
  } else if (system.dynamics == Dynamics::map) {
    const MapStep formulas = map_step(system);
    const Exprs totals = unknowns.totals();
    const Exprs varying = joined({current_time()}, unknowns.symbols());
    Exprs next = formulas.next;
    for (std::size_t k = 0; k < totals.size(); ++k) next.push_back(totals[k] + formulas.totals[k]);
    step = Tape(system.parameters, varying, unknowns.with_tangents(next));
    row = Tape(system.parameters, varying,
               unknowns.with_tangents(joined(joined(system.state_symbols(), formulas.outputs), totals)));
    unfloored = Tape(system.parameters, varying, system.equations());
  }
}

Problem::Problem(System system, ProblemOptions options)
    : system_(std::move(system)),
      options_(std::move(options)),
      variables_(system_.variable_names().size()),
      compiled_(std::make_unique<Compiled>(system_, options_)) {}

Problem::~Problem() = default;

void Solver::solve_batch(std::span<Run> runs) const {
  for (Run& run : runs) {
    try {
      solve(run);
    } catch (const Error& error) {
      fail(run, error.what());
    }
  }
}

}  // namespace ceifa
