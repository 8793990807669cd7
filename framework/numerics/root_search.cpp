#include "numerics/root_search.hpp"

#include <ceifa/error.hpp>
#include <deque>

#include "expr/calculus.hpp"

namespace ceifa {
namespace {

/// A box is not cut below this relative width, or at zero below this share of its scale.
constexpr double finest = 1e-9;
constexpr double finest_at_zero = 1e-15;
constexpr double tiny = 1e-250;
constexpr std::size_t most_roots = 1000;

/// The formula with its fractions cleared. It is zero wherever the formula is, and has no pole, so it can rule out a
/// box that holds one.
Expr numerator(Expr formula, const Exprs& unknowns) {
  const auto moving = dependents({&formula, 1}, unknowns);
  NodeMap<std::pair<Expr, Expr>> fractions{{nullptr, {0, 1}}};
  for (const Node* node : post_order(formula)) {
    const auto [a, below_a] = fractions.at(node->operands[0]);
    const auto [b, below_b] = fractions.at(node->operands[1]);
    std::pair<Expr, Expr> fraction{Expr(*node), 1};
    if (node->op == Op::add || node->op == Op::subtract) {
      fraction = below_a.same(below_b) ? std::pair(rebuild(*node, Exprs{a, b}), below_a)
                                       : std::pair(rebuild(*node, Exprs{a * below_b, b * below_a}), below_a * below_b);
    } else if (node->op == Op::multiply) {
      fraction = {a * b, below_a * below_b};
    } else if (node->op == Op::divide) {
      fraction = moving.contains(node->operands[1]) ? std::pair(a * below_b, below_a * b) : std::pair(a / b, below_a);
    } else if (node->op == Op::negate) {
      fraction = {-a, below_a};
    }
    fractions.emplace(node, fraction);
  }
  return fractions.at(&formula.node()).first;
}

Box point_box(const Numbers& point) { return {point.begin(), point.end()}; }

bool lies_in(const Box& inner, const Box& outer) {
  return std::ranges::equal(inner, outer, [](Interval a, Interval b) { return b.low <= a.low && a.high <= b.high; });
}

bool lies_strictly_in(const Box& inner, const Box& outer) {
  return std::ranges::equal(inner, outer, [](Interval a, Interval b) { return b.low < a.low && a.high < b.high; });
}

bool intersect(Box& box, const Box& other) {
  std::ranges::transform(box, other, box.begin(), intersection);
  return std::ranges::none_of(box, &Interval::empty);
}

}  // namespace

Numbers middle_of(const Box& box) {
  Numbers middle;
  for (const Interval side : box) middle.push_back(side.middle());
  return middle;
}

class RootSearch::Searcher {
 public:
  Searcher(const RootSearch& owner, View parameters, View scales)
      : owner_(owner),
        scales_(scales),
        constraints_(owner.constraints_, parameters),
        slopes_(owner.slopes_, parameters) {}

  Roots run(const Box& whole, std::size_t& budget) {
    // Widest first, so that a continuum cannot use up the budget before the other roots are found.
    std::deque<Box> pending{whole};
    for (; !pending.empty() && budget > 0 && roots_.proved.size() < most_roots; --budget, pending.pop_front()) {
      if (budget % 1024 == 0) check_interrupt();
      Box& box = pending.front();
      if (!contract(box)) continue;
      std::size_t widest = 0;
      for (std::size_t i = 1; i < box.size(); ++i) widest = breadth(box, i) > breadth(box, widest) ? i : widest;
      const auto starts_at_zero =
          std::ranges::find_if(box, [](Interval side) { return side.low == 0 && side.high > tiny; });
      const bool is_finest = box.empty() || breadth(box, widest) < finest;
      // Off zero itself, a logarithm can be inverted, and shows a root however small.
      if (is_finest && starts_at_zero != box.end()) widest = static_cast<std::size_t>(starts_at_zero - box.begin());
      if (is_finest && (starts_at_zero == box.end() || scales_[widest] == infinity)) {
        if (!prove_around(box)) roots_.undecided.push_back(box);
        continue;
      }
      const double cut = is_finest ? tiny : cut_point(box[widest], scales_[widest]);
      pending.push_back(box), pending.back()[widest].high = cut;
      pending.push_back(box), pending.back()[widest].low = cut;
    }
    roots_.unfinished.assign(pending.begin(), pending.end());
    std::erase_if(roots_.undecided, [&](const Box& box) { return is_known(box); });
    return std::move(roots_);
  }

 private:
  /// An infinite scale marks an unknown that enters linearly: it is cut only a few times.
  double breadth(const Box& box, std::size_t i) const {
    if (scales_[i] == infinity) return box[i].width() > 0.2 ? 1e-3 : 0;
    const double width = std::asinh(box[i].high / scales_[i]) - std::asinh(box[i].low / scales_[i]);
    return box[i].contains(0) && width < finest && width > finest_at_zero ? finest : width;
  }

  /// Off the middle, because roots are often round numbers.
  static double cut_point(Interval side, double scale) {
    constexpr double share = 0.4871;
    const double cut = scale * std::sinh(std::lerp(std::asinh(side.low / scale), std::asinh(side.high / scale), share));
    return side.low < cut && cut < side.high ? cut : side.middle();
  }

  double total_breadth(const Box& box) const {
    double sum = 0;
    for (std::size_t i = 0; i < box.size(); ++i) sum += breadth(box, i);
    return sum;
  }

  bool is_known(const Box& box) const {
    return std::ranges::any_of(regions_, [&](const Box& region) { return lies_in(box, region); });
  }

  /// Unless `absolutely`, a side that lies off zero stays off it, where the equations may have no value.
  Box inflated(Box box, double share, double rounding, bool absolutely = true) const {
    for (std::size_t i = 0; i < box.size(); ++i) {
      const double margin =
          share * box[i].width() + rounding * (box[i].magnitude() + (!absolutely && !box[i].contains(0) ? 0
                                                                     : scales_[i] < infinity            ? scales_[i]
                                                                                                        : 1));
      box[i] = {box[i].low - margin, box[i].high + margin};
    }
    return box;
  }

  /// False once the box can hold no new root.
  bool contract(Box& box) {
    for (double before = infinity; total_breadth(box) < 0.7 * before;) {
      before = total_breadth(box);
      constraints_(box);
      if (!constraints_.narrow(owner_.wanted_, box) || is_known(box)) return false;
      Box region = inflated(box, 0.05, 1e-12);
      auto image = krawczyk(region);
      if (!image) image = krawczyk(region = box);
      if (!image) continue;
      if (lies_strictly_in(*image, region)) {
        // The test can hold on a wide box that it then fails to shrink. That one is cut further.
        *image = tightened(*image);
        if (lies_in(*image, inflated(point_box(middle_of(*image)), 0, 1e-11))) return record(*image, region), false;
      }
      if (!intersect(box, *image)) return false;
    }
    return true;
  }

  /// A box that holds every root in the given one. If it lies strictly inside, there is exactly one.
  std::optional<Box> krawczyk(const Box& box) {
    const std::size_t n = box.size();
    const Box slopes = slopes_(box);
    if (!slopes_.defined_throughout() || !std::ranges::all_of(slopes, &Interval::bounded)) return std::nullopt;
    Matrix middle_slopes(n, n);
    for (std::size_t k = 0; k < n * n; ++k) middle_slopes.cells[k] = slopes[k].middle();
    const auto guide = inverse(middle_slopes);
    if (!guide) return std::nullopt;
    const Numbers middle = middle_of(box);
    const Box& values = constraints_(point_box(middle));
    Box image = point_box(middle);
    for (std::size_t i = 0; i < n; ++i) {
      Interval change = 0.0;
      for (std::size_t j = 0; j < n; ++j) {
        Interval residue = i == j ? 1.0 : 0.0;
        for (std::size_t k = 0; k < n; ++k) residue = residue - (*guide)(i, k) * slopes[k * n + j];
        change = change + residue * (box[j] - middle[j]) - (*guide)(i, j) * values[j];
      }
      image[i] = image[i] + change;
    }
    return std::ranges::all_of(image, &Interval::bounded) ? std::optional(image) : std::nullopt;
  }

  /// Rounding blurs an ill-conditioned root over more than the finest box, so wider ones are tried.
  bool prove_around(const Box& box) {
    for (const double rounding : {1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6}) {
      for (const bool absolutely : {false, true}) {
        const Box region = inflated(box, 1, rounding, absolutely);
        if (const auto image = krawczyk(region); image && lies_strictly_in(*image, region))
          return record(tightened(*image), region), true;
      }
    }
    return false;
  }

  Box tightened(Box root) {
    constexpr int most_rounds = 200;
    for (int round = 0; round < most_rounds; ++round) {
      auto image = krawczyk(root);
      if (!image || !intersect(*image, root) || lies_in(root, *image)) break;
      root = *image;
    }
    return root;
  }

  void record(const Box& root, const Box& region) {
    if (!is_known(root)) roots_.proved.push_back(root);
    regions_.push_back(region);
  }

  const RootSearch& owner_;
  View scales_;
  IntervalEvaluator constraints_, slopes_;
  std::vector<Box> regions_;  ///< Each holds one proved root and no other.
  Roots roots_;
};

RootSearch::RootSearch(const Exprs& equations, const Exprs& conditions, const Exprs& parameters, const Exprs& unknowns)
    : size_(unknowns.size()) {
  Exprs constraints = equations;
  for (const Expr equation : equations) {
    if (const Expr cleared = numerator(equation, unknowns); !cleared.same(equation)) constraints.push_back(cleared);
  }
  wanted_.assign(constraints.size(), 0.0);
  wanted_.resize(constraints.size() + conditions.size(), {0, infinity});
  constraints_ = Tape(parameters, unknowns, joined(constraints, conditions));
  slopes_ = Tape(parameters, unknowns, joined(jacobian(equations, unknowns), equations));
}

RootSearch::Roots RootSearch::search(View parameters, const Box& box, View scales, std::size_t& budget) const {
  return Searcher(*this, parameters, scales.first(size_)).run(box, budget);
}

}  // namespace ceifa
