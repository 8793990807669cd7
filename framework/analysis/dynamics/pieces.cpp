#include "analysis/dynamics/pieces.hpp"

#include "expr/calculus.hpp"
#include "solving/switches.hpp"

namespace ceifa {
namespace {

constexpr std::size_t most_pieces = 250;

struct Sketch {
  Exprs unknowns, equations, conditions, outputs, gaps;

  template <class Change>
  Sketch with(Change change) const {
    Sketch result = *this;
    for (Exprs* formulas : {&result.equations, &result.outputs, &result.gaps})
      std::ranges::transform(*formulas, formulas->begin(), change);
    return result;
  }
};

Sketch sketch_of(const System& system) {
  Sketch sketch{system.state_symbols(), system.equations(), {}, {}, {}};
  for (std::size_t i = 0; system.dynamics == Dynamics::map && i < system.states.size(); ++i)
    sketch.equations[i] -= sketch.unknowns[i];
  for (const NamedExpr& output : system.outputs) sketch.outputs.push_back(system.fully_harvested(output.value));
  return sketch;
}

Piece compiled(const Sketch& sketch, const System& system, std::size_t varied) {
  Piece piece;
  piece.unknowns = sketch.unknowns;
  piece.equations = sketch.equations;
  piece.conditions = sketch.conditions;
  piece.states = system.states.size();
  for (const State& state : system.states) piece.nonnegative.push_back(state.nonnegative);
  piece.is_map = system.dynamics == Dynamics::map;
  Exprs outputs;
  for (const Expr output : sketch.outputs) outputs.push_back(substitute(output, current_time(), 0));
  piece.residual = Differentiable(sketch.equations, system.parameters, sketch.unknowns, varied);
  piece.outputs = Differentiable(outputs, system.parameters, sketch.unknowns, varied);
  Exprs sizes;
  for (const Expr equation : sketch.equations) sizes.push_back(term_size(equation));
  for (std::size_t i = 0; i < piece.states; ++i)
    sizes.push_back(term_size(derivative(sketch.equations[i], sketch.unknowns[i])));
  piece.sizes = Tape(system.parameters, sketch.unknowns, sizes);
  Exprs margins = sketch.conditions;
  for (const Expr condition : sketch.conditions) margins.push_back(term_size(condition));
  piece.margins = Tape(system.parameters, sketch.unknowns, margins);
  return piece;
}

/// The first switch that the equations still depend on, directly or through the gap of another.
std::optional<std::size_t> first_live(const Sketch& sketch, const std::vector<Switch>& switches) {
  Exprs formulas = sketch.equations;
  std::optional<std::size_t> first;
  for (std::size_t k = switches.size(); k-- > 0;) {
    if (any_depends_on(formulas, {&switches[k].mode, 1})) formulas.push_back(sketch.gaps[k]), first = k;
  }
  return first;
}

void split(Sketch sketch, const Switched& switched, std::vector<Sketch>& done) {
  if (done.size() > most_pieces) return;
  const auto live = first_live(sketch, switched.switches);
  if (!live) {
    for (std::size_t k = switched.switches.size(); k-- > 0;) {
      for (Expr& output : sketch.outputs) output = substitute(output, switched.switches[k].mode, sketch.gaps[k] >= 0);
    }
    return done.push_back(std::move(sketch));
  }
  const Expr mode = switched.switches[*live].mode;
  const Expr gap = sketch.gaps[*live];
  for (const double side : {1.0, 0.0}) {
    Sketch part = sketch.with([&](Expr formula) { return substitute(formula, mode, side); });
    part.conditions.push_back(side > 0 ? gap : -gap);
    split(std::move(part), switched, done);
  }
  if (!switched.switches[*live].jumps || switched.system.dynamics == Dynamics::map) return;
  const Expr share = symbol("\nshare on " + std::to_string(*live));
  Sketch sliding = sketch.with([&](Expr formula) {
    const Expr off = substitute(formula, mode, 0);
    return off + share * (substitute(formula, mode, 1) - off);
  });
  sliding.unknowns.push_back(share);
  sliding.equations.push_back(gap);
  append(sliding.conditions, {share, 1 - share});
  split(std::move(sliding), switched, done);
}

/// Newton's step, or on a continuum of roots a short step that serves as well.
std::optional<Numbers> newton_step(const Linearised& at, std::size_t size) {
  const Matrix slopes = at.slopes.block(0, 0, size, size);
  if (auto step = solved(slopes, at.values)) return step;
  const Matrix across = slopes.transposed();
  const Matrix normal = across * slopes;
  return solved(normal.shifted(1e-12 * largest_magnitude(normal.cells)), across * at.values);
}

}  // namespace

void hold(Linearised& equations, const Held& held) {
  for (std::size_t i = 0; i < held.size(); ++i) {
    if (!held[i]) continue;
    for (std::size_t j = 0; j < equations.slopes.columns; ++j) equations.slopes(i, j) = 0;
    for (std::size_t k = 0; k < equations.slopes.rows; ++k) equations.slopes(k, i) = k == i ? 1 : 0;
    equations.values[i] = 0;
  }
}

std::vector<std::size_t> free_states(const Held& held) {
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < held.size(); ++i) {
    if (!held[i]) indices.push_back(i);
  }
  return indices;
}

double Piece::margin(View values, View point) const {
  if (conditions.empty()) return infinity;
  const Numbers out = margins.evaluate(values, point);
  double least = infinity;
  for (std::size_t k = 0; k < conditions.size(); ++k) {
    const bool is_share = position_of(unknowns, conditions[k]).value_or(0) >= states;
    least = std::isnan(out[k])
                ? -infinity
                : std::min(least, out[k] == 0 || is_share ? out[k] : out[k] / out[conditions.size() + k]);
  }
  return least;
}

bool Piece::rests(View values, View point, const Held& held) const {
  const Linearised at = residual(values, point);
  const Numbers size = sizes.evaluate(values, point);
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    double blur = 0;
    for (std::size_t j = 0; j < unknowns.size(); ++j)
      blur += point[j] == 0 || !std::isfinite(at.slopes(i, j)) ? 0 : std::abs(at.slopes(i, j) * point[j]);
    const bool is_held = i < held.size() && held[i];
    if (!is_held && at.values[i] != 0 &&
        !(std::isfinite(at.values[i]) && std::abs(at.values[i]) <= 1e-10 * size[i] + 1e-14 * blur))
      return false;
  }
  return true;
}

std::optional<Numbers> Piece::settle(View values, Numbers guess, const Held& held) const {
  const int most_steps = states > 30 ? 40 : 120;
  guess.resize(unknowns.size(), 0.5);
  Numbers scales;
  for (const double x : guess) scales.push_back(x != 0 ? std::abs(x) : largest_magnitude(guess));
  for (int count = 0; count < most_steps; ++count) {
    Linearised at = residual(values, guess);
    hold(at, held);
    const auto step = largest_magnitude(at.values) > 0 ? newton_step(at, unknowns.size()) : std::nullopt;
    if (!step) break;
    bool done = true;
    for (std::size_t i = 0; i < guess.size(); ++i) {
      const double next = guess[i] - (*step)[i];
      done = done && std::abs((*step)[i]) <= 1e-13 * std::max(std::abs(next), scales[i]);
      guess[i] = i < states && nonnegative[i] && next < 0 ? guess[i] / 100 : next;
    }
    if (done) break;
  }
  Numbers snapped = guess;
  for (std::size_t i = 0; i < states; ++i) snapped[i] = std::abs(guess[i]) <= 1e-11 * scales[i] ? 0 : guess[i];
  for (const Numbers& point : {snapped, guess}) {
    if (rests(values, point, held) && margin(values, point) >= -1e-10) return point;
  }
  return std::nullopt;
}

// While sliding, the shares take whatever values keep the gaps at zero.
Matrix Piece::motion(const Matrix& slopes) const {
  Matrix free = slopes.block(0, 0, states, states);
  if (slides() == 0) return is_map ? free.shifted(1) : free;
  const Matrix push = slopes.block(0, states, states, slides());
  const Matrix normal = slopes.block(states, 0, slides(), states);
  const auto response = inverse(normal * push);
  free.cells = response ? moved(free.cells, -1, (push * *response * normal * free).cells)
                        : Numbers(free.cells.size(), not_a_number);
  return free;
}

std::vector<Piece> split_into_pieces(const System& system, std::size_t varied) {
  const Switched switched = separate_switches(system);
  Sketch whole = sketch_of(switched.system);
  for (const Switch& entry : switched.switches) whole.gaps.push_back(system.fully_harvested(entry.gap));
  std::vector<Sketch> sketches;
  split(whole, switched, sketches);
  std::vector<Piece> pieces;
  if (sketches.size() > most_pieces) return pieces;
  std::ranges::stable_sort(sketches, {}, [](const Sketch& sketch) { return sketch.unknowns.size(); });
  for (const Sketch& sketch : sketches) pieces.push_back(compiled(sketch, system, varied));
  return pieces;
}

Piece whole_piece(const System& system, std::size_t varied) { return compiled(sketch_of(system), system, varied); }

}  // namespace ceifa
