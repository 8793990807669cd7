#pragma once

#include <mutex>

#include "analysis/core/request.hpp"
#include "analysis/dynamics/stability.hpp"
#include "numerics/root_search.hpp"

namespace ceifa {

struct RestPoint {
  const Piece* piece = nullptr;
  Numbers point;  ///< The piece's unknowns.
  Numbers blur;   ///< How far each state may be from the truth.
  bool regular = true;
  std::vector<std::pair<const Piece*, Numbers>> also_in{};  ///< The other pieces that it lies on the edge of.

  View states() const { return View(point).first(piece->states); }
};

struct Survey {
  std::vector<RestPoint> points;  ///< Sorted by their states.
  std::string doubt;              ///< Why some may be missing; empty if it is proved that none is.
};

/// The least and greatest magnitudes that the numbers of a model suggest for its states.
Span magnitudes(const Tape& equations, View values, View initial);

/// Finds the equilibria of an autonomous flow or map.
class RestPoints {
 public:
  /// Slopes are also taken in the last `varied` parameters.
  explicit RestPoints(ModelPointer model, std::size_t varied = 0);

  const BoundModel& model() const { return *model_; }
  const std::vector<Piece>& pieces() const { return pieces_; }
  const Piece& whole() const { return whole_; }

  /// Far wider than any number of the model suggests.
  Box default_box(View values) const;
  /// `effort` is the share of the usual budget that the search may spend.
  Survey survey(View values, const Box& box, double effort = 1) const;
  /// The equilibrium that Newton's method reaches from these states, in whichever piece it is nearest.
  std::optional<RestPoint> near(View values, View states, const Held& held = {}) const;
  Stability stability(View values, const RestPoint& rest, const Held& held = {}) const;

 private:
  /// A piece with some states at zero, and the others divided out of their own equations where they are a factor.
  struct Face {
    const Piece* piece;
    std::vector<std::size_t> unknowns;
    RootSearch search;
  };

  void add_faces(const Piece& piece, Exprs equations, const Exprs& conditions, std::vector<std::size_t> unknowns,
                 std::size_t position) const;
  void search_face(const Face& face, View values, const Box& box, std::size_t& budget, Survey& survey) const;
  void examine_leftovers(const Face& face, View values, const std::vector<Box>& boxes, bool finished,
                         Survey& survey) const;
  void try_starts(View values, Survey& survey) const;
  void admit(View values, RestPoint rest, Survey& survey) const;
  Span scales(View values) const { return magnitudes(whole_.residual.tape(), values, model_->initial(values)); }

  ModelPointer model_;
  Piece whole_;
  std::vector<Piece> pieces_;
  std::string obstacle_;  ///< What rules out a proof from the start.
  mutable std::once_flag faces_made_;
  mutable std::vector<Face> faces_;
};

/// The key `within`: a range for some of the states.
class Within {
 public:
  Within(const Request& request, const BoundModel& model);
  /// The box with those ranges in place of its own. Throws Error for a range that is empty.
  Box applied(View values, Box box) const;

 private:
  std::vector<std::pair<std::size_t, QuantityRange>> ranges_;
};

}  // namespace ceifa
