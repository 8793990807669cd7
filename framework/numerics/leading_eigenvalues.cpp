// A cooperative block has a real leading eigenvalue, which Noda's iteration brackets. For any other large block, the
// question "is an eigenvalue ahead of the best one known?" is turned into one that Arnoldi's method can answer.
//
// Put a boundary just ahead of the best eigenvalue: the line Re z = c for a flow, or the circle |z| = R for a map. For
// a point w behind it, let p be its mirror image, 2 c - w* or R^2 / w*. The Blaschke factor
//
//     b(z) = g (z - w) / (z - p),    with g = 1 for a flow, and g = R / |w| for a map,
//
// has modulus 1 on the boundary, less behind it and more ahead of it, and so has a product B of such factors. So no
// eigenvalue of A is ahead exactly if the spectral radius of B(A) is below 1, wherever the zeros w are. If Arnoldi's
// method finds that radius well below 1, the best eigenvalue leads. If not, its Ritz vector gives another eigenvalue
// of A, which becomes the best or one more zero. A search that does not end gives way to the QR algorithm.

#include "numerics/leading_eigenvalues.hpp"

#include <algorithm>
#include <ceifa/error.hpp>
#include <deque>

#include "expr/supervision.hpp"
#include "numerics/arnoldi.hpp"
#include "numerics/balancing.hpp"
#include "numerics/sparse_factors.hpp"

namespace ceifa {
namespace {

/// The QR algorithm takes about a minute for a matrix of this size.
constexpr std::size_t most_states_for_qr = 2000;

bool is_of_a_map(const StabilityRegion& region) { return region.neutral() == 1; }

/// The cooperative (Metzler) matrix with |a_ij| off the diagonal, and for a map on the diagonal too. By the theorem of
/// Perron and Frobenius its leading eigenvalue is real, and grows at least as fast as any eigenvalue of A.
SparseMatrix cooperative_version(SparseMatrix a, const StabilityRegion& region) {
  for (auto& [row, column, value] : a.entries) {
    if (row != column || is_of_a_map(region)) value = std::abs(value);
  }
  return a;
}

bool is_cooperative(const SparseMatrix& a, const StabilityRegion& region) {
  constexpr double rounding = 1e-15;  // The diagonal of a map has had 1 taken off it, and added again.
  return std::ranges::all_of(a.entries, [&](const SparseMatrix::Entry& entry) {
    return entry.row == entry.column ? !is_of_a_map(region) || entry.value >= -rounding : entry.value >= 0;
  });
}

/// The leading eigenvalue of a cooperative matrix, by the inverse iteration of Noda (1971). Each positive vector gives
/// an upper bound, which is the next shift, so it converges quadratically and to no other eigenvalue.
double perron_root(const SparseMatrix& a) {
  constexpr int most_iterations = 200;
  constexpr double rounding = 4e-16;
  constexpr double least_share = 1e-290;  // The vector must stay positive.
  Numbers vector(a.rows, 1);
  double bound = std::ranges::max(a * vector);
  double size = std::abs(bound);
  for (const auto& [row, column, value] : a.entries) size = std::max(size, row == column ? std::abs(value) : 0);

  SparseFactors<double> factors(a);
  int idle_iterations = 0;
  for (int count = 0; count < most_iterations; ++count) {
    // The image is positive until the bound is the root to rounding.
    const auto image = factors.factor(bound) ? factors.solve(-1.0 * vector) : std::nullopt;
    if (!image || std::ranges::min(*image) < 0) return bound;
    double fall = infinity;
    const double largest = std::ranges::max(*image);
    for (std::size_t i = 0; i < vector.size(); ++i) {
      fall = std::min(fall, vector[i] / (*image)[i]);
      vector[i] = std::max((*image)[i] / largest, least_share);
    }
    bound -= fall;
    idle_iterations = fall > rounding * size ? 0 : idle_iterations + 1;
    if (idle_iterations == 2) return bound;
  }
  return not_a_number;
}

/// The Rayleigh quotient x* A x of a vector of length 1, and the length of the residual A x - (x* A x) x.
std::pair<Complex, double> rayleigh_quotient(const SparseMatrix& a, const Complexes& x) {
  const Complexes image = a * x;
  Complex quotient = 0;
  for (std::size_t i = 0; i < x.size(); ++i) quotient += std::conj(x[i]) * image[i];
  double squares = 0;
  for (std::size_t i = 0; i < x.size(); ++i) squares += std::norm(image[i] - quotient * x[i]);
  return {quotient, std::sqrt(squares)};
}

/// The eigenvalue that inverse iteration reaches from an approximate eigenvector, with an imaginary part that is not
/// negative. Each shift is the Rayleigh quotient, moved towards faster growth by the residual, so that the leading
/// eigenvalue of a cluster is the nearest.
std::optional<Complex> refined_eigenvalue(const SparseMatrix& a, Complexes vector, const StabilityRegion& region) {
  constexpr int most_shifts = 40, iterations_for_a_shift = 4;
  constexpr double rounding = 1e-13, sure_of_a_pair = 1000 * rounding;  // Of the largest entry.
  const double size = largest_magnitude(a.values());
  SparseFactors<Complex> factors(a);
  for (int count = 0; count < most_shifts; ++count) {
    const auto [estimate, residual] = rayleigh_quotient(a, vector);
    if (residual <= rounding * size)
      return Complex(estimate.real(),
                     std::abs(estimate.imag()) > sure_of_a_pair * size ? std::abs(estimate.imag()) : 0);
    const Complex outward = is_of_a_map(region) && estimate != 0.0 ? estimate / std::abs(estimate) : 1;
    // A real shift never leads from a real vector to a complex eigenvalue.
    if (!factors.factor(estimate + residual * outward * Complex(1, 0.1))) return std::nullopt;
    for (int round = 0; round < iterations_for_a_shift; ++round) {
      auto image = factors.solve(vector);
      if (!image) return std::nullopt;
      vector = std::move(*image);
      double squares = 0;
      for (const Complex entry : vector) squares += std::norm(entry);
      for (Complex& entry : vector) entry /= std::sqrt(squares);
    }
  }
  return std::nullopt;
}

/// The operator B(A). The zeros of B are those given, their conjugates, and for a map `power` more at 0.
class BlaschkeProduct {
 public:
  /// `boundary` is c for a flow, and R for a map.
  BlaschkeProduct(const SparseMatrix& a, bool is_map, double boundary, const Complexes& zeros, std::size_t power)
      : scaled_(a.scaled(is_map ? 1 / boundary : 1)), power_(power) {
    std::ranges::stable_sort(scaled_.entries, {}, &SparseMatrix::Entry::row);
    for (const Complex zero : zeros) {
      const Complex pole = is_map ? boundary * boundary / std::conj(zero) : 2 * boundary - std::conj(zero);
      const double gain = is_map ? boundary / std::abs(zero) : 1;
      Factor& factor = factors_.emplace_back(a);
      if (zero.imag() == 0) {
        factor.gain = gain;
        factor.residue = pole - zero;
      } else {
        factor.gain = gain * gain;
        factor.residue = 2.0 * (pole - zero) * (pole - std::conj(zero)) / (pole - std::conj(pole));
      }
      is_finite_ = is_finite_ && factor.shifted.factor(pole);
    }
  }

  /// NaN if a pole is an eigenvalue.
  Numbers operator()(Numbers x) const {
    check_interrupt();
    for (const Factor& factor : factors_) {
      const auto solved = is_finite_ ? factor.shifted.solve({x.begin(), x.end()}) : std::nullopt;
      if (!solved) return Numbers(x.size(), not_a_number);
      for (std::size_t i = 0; i < x.size(); ++i) x[i] = factor.gain * (x[i] + (factor.residue * (*solved)[i]).real());
    }
    for (std::size_t k = 0; k < power_; ++k) x = scaled_ * x;
    return x;
  }

  /// The cost of one application, in multiplications by an entry of A.
  double cost() const {
    constexpr std::size_t products_in_a_solve = 12;
    return static_cast<double>(scaled_.entries.size() * (power_ + products_in_a_solve * factors_.size()));
  }

 private:
  /// That of a real zero or of a conjugate pair, in partial fractions: x -> gain (x + Re(residue (A - p)^-1 x)).
  struct Factor {
    explicit Factor(const SparseMatrix& a) : shifted(a) {}

    SparseFactors<Complex> shifted;
    double gain = 1;
    Complex residue;
  };

  SparseMatrix scaled_;  ///< A / R.
  std::size_t power_;
  std::deque<Factor> factors_;
  bool is_finite_ = true;
};

/// The search for the leading eigenvalue of a matrix that is not cooperative.
class EigenvalueSearch {
 public:
  EigenvalueSearch(const SparseMatrix& a, const StabilityRegion& region)
      : a_(a), region_(region), size_(largest_magnitude(a.values())) {}

  /// Nothing if it cannot show, within `budget` multiplications, that no eigenvalue is ahead of the best.
  std::optional<Complex> leading(double budget) {
    // Where many moduli are near 1, a Ritz value may converge to one that is not the greatest. So convergence proves
    // nothing, and the Ritz value must lie far inside the unit circle: over twenty steps of Arnoldi's method, an
    // eigenvalue outside the circle would have outgrown it 1e8 times. A power of B(A) widens a narrower gap.
    constexpr double far_inside = 0.4;
    constexpr int most_repeats = 64;
    if (!find_first()) return std::nullopt;
    for (int repeats = 1; budget > 0;) {
      const BlaschkeProduct product = product_at_best();
      const auto apply = [&](View x) {
        Numbers image = copy_of(x);
        for (int count = 0; count < repeats; ++count) image = product(std::move(image));
        budget -= repeats * product.cost();
        return budget > 0 ? image : Numbers(x.size(), not_a_number);
      };
      const auto ritz = dominant_ritz_pair(apply, a_.rows);
      if (!ritz) break;
      if (std::abs(ritz->value) < far_inside) return known_[0];
      if (std::abs(ritz->value) < 1) repeats = std::min(2 * repeats, most_repeats);
      add_eigenvalue_near(ritz->vector);
    }
    return std::nullopt;
  }

 private:
  /// Any eigenvalue near the boundary will do: for a map one of great modulus, and for a flow one near the upper bound.
  bool find_first() {
    SparseFactors<double> factors(a_);
    const bool is_map = is_of_a_map(region_);
    if (!is_map && !factors.factor(perron_root(cooperative_version(a_, region_)) + resolution * size_)) return false;
    const auto apply = [&](View x) {
      return is_map ? a_ * x : factors.solve(copy_of(x)).value_or(Numbers(x.size(), not_a_number));
    };
    if (const auto ritz = dominant_ritz_pair(apply, a_.rows)) add_eigenvalue_near(ritz->vector);
    return !known_.empty();
  }

  void add_eigenvalue_near(const Complexes& vector) {
    if (const auto value = refined_eigenvalue(a_, vector, region_)) known_ = region_.sorted(joined(known_, {*value}));
  }

  /// Its zeros are the known eigenvalues, and a geometric series of points behind the best, which damp a cluster there
  /// however tight it is.
  BlaschkeProduct product_at_best() const {
    constexpr double ratio = 40;
    constexpr double spectral_width = 4;     // In largest entries, as for diffusion along a row.
    constexpr std::size_t most_power = 250;  // So that the cost stays linear in the states.
    const Complex best = known_[0];
    const bool is_map = is_of_a_map(region_);
    const std::size_t power = is_map ? std::min(a_.rows / 2, most_power) : 0;
    Complexes zeros = known_;
    for (double depth = is_map ? 1 / static_cast<double>(power) : spectral_width; depth > ratio * resolution;) {
      zeros.push_back(is_map ? best * (1 - depth) : best - depth * size_);
      depth /= ratio;
    }
    const double boundary = is_map ? std::abs(best) * (1 + resolution) : best.real() + resolution * size_;
    return {a_, is_map, boundary, zeros, power};
  }

  /// How far the boundary is ahead of the best eigenvalue, relative to the largest entry of a flow or to the modulus
  /// for a map. It is a thousand times the residual of an eigenvalue.
  static constexpr double resolution = 1e-10;

  const SparseMatrix& a_;
  const StabilityRegion& region_;
  double size_;      ///< The largest entry.
  Complexes known_;  ///< The eigenvalues found so far, without their conjugates, leading first.
};

/// All the eigenvalues of a small irreducible block, or the leading one of a large block. NaN if that is not found.
Complexes eigenvalues_of_block(const SparseMatrix& block, const StabilityRegion& region) {
  if (block.rows <= few_eigenvalues) return eigenvalues(block.dense());
  if (is_cooperative(block, region)) return {perron_root(cooperative_version(block, region))};
  // The search may take about as long as the QR algorithm would.
  const double budget = 2 * std::pow(static_cast<double>(std::min(block.rows, most_states_for_qr)), 3);
  if (const auto leading = EigenvalueSearch(block, region).leading(budget)) return {*leading};
  if (block.rows > most_states_for_qr) return {not_a_number};
  return {region.sorted(eigenvalues(block.dense()))[0]};
}

}  // namespace

Complexes leading_eigenvalues(const SparseMatrix& a, const StabilityRegion& region) {
  if (!all_finite(a.values())) return {not_a_number};
  Complexes found;
  for (const SparseMatrix& block : balanced_blocks(a)) {
    append(found, eigenvalues_of_block(block, region));
    if (std::isnan(found.back().real()))
      throw Error("the leading eigenvalue of " + std::to_string(a.rows) +
                  " states could not be told from the others. Use fewer states, or check stability with `simulate`");
  }
  found = region.sorted(std::move(found));
  if (found.size() == a.rows && a.rows <= most_dense_eigenvalues) return found;
  return found[0].imag() == 0 ? Complexes{found[0]} : Complexes{found[0], std::conj(found[0])};
}

bool fades_on_average(const SparseMatrix& a, const StabilityRegion& region) {
  if (is_of_a_map(region)) return log_determinant(a).logarithm < 0;
  double trace = 0;
  for (const auto& [row, column, value] : a.entries) trace += row == column ? value : 0;
  return trace < 0;
}

}  // namespace ceifa
