#include "numerics/differentiable.hpp"

#include "expr/calculus.hpp"

namespace ceifa {

Differentiable::Differentiable(const Exprs& formulas, const Exprs& parameters, const Exprs& unknowns,
                               std::size_t varied)
    : values_(parameters, unknowns, formulas), columns_(unknowns.size() + varied) {
  const Exprs slopes = jacobian(formulas, joined(unknowns, last_of(parameters, varied)));
  both_ = Tape(parameters, unknowns, joined(slopes, formulas));
  linear_ = !any_depends_on(slopes, unknowns);
}

Linearised Differentiable::operator()(View parameters, View unknowns) const {
  Linearised result;
  Matrix& slopes = result.slopes;
  slopes.rows = values_.outputs().size();
  slopes.columns = columns_;
  slopes.cells = both_.evaluate(parameters, unknowns);
  result.values.assign(slopes.cells.end() - static_cast<std::ptrdiff_t>(slopes.rows), slopes.cells.end());
  slopes.cells.resize(slopes.rows * columns_);
  return result;
}

}  // namespace ceifa
