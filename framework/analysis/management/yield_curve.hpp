#pragma once

#include "analysis/bifurcation/branches.hpp"
#include "analysis/management/lever.hpp"

namespace ceifa {

/// An equilibrium under a steady harvest.
struct Sustained {
  const Branch* branch = nullptr;  ///< Null if it is no point of the curve.
  CurvePoint point{};
  double intensity = not_a_number;
  Numbers outputs = Numbers(4, not_a_number);  ///< Those of a Lever.
  End end = End::start;                        ///< If the branch ends here.

  double operator[](Lever::Output output) const { return outputs[output]; }
  /// Whether the curve was cut off here, rather than ending.
  bool is_cut_off() const { return (end == End::bound && intensity > 0) || end == End::escaped || end == End::faded; }
};

/// Every equilibrium with a stock to harvest, at every intensity.
class YieldCurve {
 public:
  using Test = std::function<double(const Branch&, const CurvePoint&)>;

  /// The model of `rests` is a Lever's. A `quick` curve has only the branches that start without harvest. Throws Error
  /// if there is no stock at any intensity.
  YieldCurve(const RestPoints& rests, Numbers values, bool quick = false);

  const Branches& branches() const { return *branches_; }
  const Sustained& unharvested() const { return unharvested_; }
  /// An intensity that takes about as much as the stock can bear.
  double usual_intensity() const { return usual_; }

  Sustained at(const Branch& branch, const CurvePoint& point, End end = End::start) const;
  Linearised outputs(const Branch& branch, const CurvePoint& point) const {
    return branch.family.piece->outputs(branches_->values_at(point.at), point.at);
  }
  Stability stability(const Sustained& point) const;
  bool is_fold(const Sustained& point) const;

  std::vector<Sustained> zeros(const Test& test) const;
  std::vector<Sustained> ends() const;
  /// Where an output is greatest; of several such points, the one with the least intensity.
  Sustained greatest(Lever::Output output) const;
  /// Where the intensity is greatest; nothing if the stock outlasts any.
  Sustained collapse() const;

 private:
  void measure(const RestPoints& rests, View values, const Complexes& spectrum, Coordinate& range);

  std::unique_ptr<Branches> branches_;
  Sustained unharvested_;
  double usual_ = 1;
};

}  // namespace ceifa
