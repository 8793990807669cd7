#pragma once

#include "analysis/dynamics/flight.hpp"
#include "analysis/dynamics/rest_points.hpp"

namespace ceifa {

/// What the pictures of `phase` are drawn from.
struct Portrait {
  const RestPoints& rests;
  const Flight& flight;
  View values;
  Numbers initial;  ///< NaN where the experiment gives none.
  Box window{};
  std::vector<std::pair<RestPoint, Stability>> equilibria{};

  const System& system() const { return flight.system(); }
  /// The equilibria as points: filled if stable, crosses if saddles, else open.
  template <class Place>
  std::vector<Series> marks(Place place) const {
    std::vector<Series> kinds{{Mark::points, ink, "stable"},
                              {Mark::crosses, ink, "saddle"},
                              {Mark::open_points, ink, "unstable"},
                              {Mark::open_points, grey, "neutral or semi-stable"}};
    for (const auto& [rest, stability] : equilibria) {
      const auto [x, y] = place(rest);
      kinds[stability.verdict == "stable"     ? 0
            : stability.kind == "saddle"      ? 1
            : stability.verdict == "unstable" ? 2
                                              : 3]
          .add(x, y);
    }
    std::erase_if(kinds, [](const Series& series) { return series.x.empty(); });
    return kinds;
  }
};

/// Growth and harvest with the phase line, or the cobweb of a map.
void draw_line(const Portrait& portrait, Findings& findings);
/// The plane of two states. A flow of just those two also gets its nullclines, directions and manifolds.
void draw_plane(const Portrait& portrait, const Flight* backward, std::array<std::size_t, 2> axes, Findings& findings);

}  // namespace ceifa
