#include "methods/inference/concentrated_errors.hpp"

#include <numbers>

namespace ceifa {
namespace {

/// An error size is never taken as less than this share of the data, or data without noise would have no optimum.
constexpr double least_sigma = 1e-8;

/// The best q is the geometric mean of the ratios.
FitPoint::Column lognormal_fit(const Observed& observed, View predicted) {
  const auto count = static_cast<double>(predicted.size());
  FitPoint::Column fit{.residuals = Numbers(predicted.size())};
  double log_q = 0;
  for (std::size_t i = 0; i < predicted.size(); ++i) {
    fit.residuals[i] = std::log(observed.values[i] / predicted[i]);
    if (observed.free_scale) log_q += fit.residuals[i];
  }
  log_q /= count;
  for (double& residual : fit.residuals) residual -= log_q;
  fit.q = std::exp(log_q);
  fit.fitted = fit.q * predicted;
  return fit;
}

/// The best q is that of least squares.
FitPoint::Column normal_fit(const Observed& observed, View predicted) {
  FitPoint::Column fit;
  fit.q = observed.free_scale ? dot(predicted, observed.values) / dot(predicted, predicted) : 1;
  fit.fitted = fit.q * predicted;
  fit.residuals = observed.values - fit.fitted;
  return fit;
}

void add_derivatives(const ObservedRun& run, const Estimands& estimands, const Observed& observed, std::size_t index,
                     View predicted, const FitPoint::Column& column, Evaluation& evaluation) {
  const double variance = column.sigma * column.sigma;
  const Numbers along_q = observed.is_of_logarithms() ? Numbers(predicted.size(), 1) : copy_of(predicted);

  // Row j is the derivative of the fitted values, or of their logarithms, in coordinate j.
  Matrix jacobian(0, predicted.size());
  jacobian.cells.reserve(evaluation.at.size() * predicted.size());
  const bool is_of_logarithms = observed.is_of_logarithms();
  const double length_along_q = dot(along_q, along_q);
  for (std::size_t j = 0; j < evaluation.at.size(); ++j) {
    const double stretch = estimands.paths[j].derivative(evaluation.at[j]);
    Numbers row = run.sensitivity(index, j);
    for (std::size_t i = 0; i < row.size(); ++i) row[i] *= stretch * (is_of_logarithms ? 1 / predicted[i] : column.q);
    const double share_along_q = observed.free_scale ? dot(row, along_q) / length_along_q : 0;
    for (std::size_t i = 0; i < row.size() && observed.free_scale; ++i) row[i] -= share_along_q * along_q[i];
    jacobian.append_row(row);

    evaluation.gradient[j] -= dot(row, column.residuals) / variance;
    for (std::size_t k = 0; k <= j; ++k) {
      evaluation.hessian(j, k) += dot(row, jacobian.row(k)) / variance;
      evaluation.hessian(k, j) = evaluation.hessian(j, k);
    }
  }
}

}  // namespace

bool add_concentrated_column(const ObservedRun& run, const Estimands& estimands, const Observations& data,
                             std::size_t index, FitPoint& fit) {
  const Observed& observed = data.columns[index];
  FitPoint::Column& column = fit.columns.emplace_back();
  if (observed.times.empty()) return true;
  const Numbers predicted = run.predicted(index);
  column = observed.is_of_logarithms() ? lognormal_fit(observed, predicted) : normal_fit(observed, predicted);

  const auto count = static_cast<double>(predicted.size());
  const double floor = least_sigma * (observed.is_of_logarithms() ? 1 : largest_magnitude(observed.values));
  const double variance = dot(column.residuals, column.residuals) / count + floor * floor;
  column.sigma = std::sqrt(variance);
  fit.nll += count / 2 * (std::log(2 * std::numbers::pi * variance) + 1);
  if (!std::isfinite(fit.nll)) return false;

  if (!fit.evaluation.gradient.empty())
    add_derivatives(run, estimands, observed, index, predicted, column, fit.evaluation);
  return all_finite(fit.evaluation.hessian.cells);
}

}  // namespace ceifa
