#pragma once

#include <list>
#include <mutex>

#include "explore/sliders.hpp"
#include "result/figure.hpp"

namespace ceifa {

/// What an analysis is run on.
struct Trial {
  std::string stamp;  ///< Of the file and its data.
  Changes changes;

  bool operator==(const Trial&) const = default;
};

/// The figures of recent runs, and of those that are pinned. A pinned run cannot be made again once the file has
/// changed, so its figures are kept. Any number of threads may call it.
class Pins {
 public:
  /// In place of the last run of that analysis on that page.
  void note_latest(const std::string& page, const std::string& analysis, const Trial& trial,
                   std::vector<Figure> figures);
  /// Keeps the latest runs that are of this trial.
  void pin(const Trial& trial);
  void keep(const std::string& analysis, const Trial& trial, std::vector<Figure> figures);
  std::optional<std::vector<Figure>> pinned(const std::string& analysis, const Trial& trial);

 private:
  struct Drawn {
    std::string page, analysis;
    Trial trial;
    std::vector<Figure> figures;
  };
  /// The newest come first.
  static void add(Drawn drawn, std::list<Drawn>& runs);

  std::mutex mutex_;
  std::list<Drawn> latest_, pinned_;
};

/// Draws the lines and points of a pinned run behind those of the figure, and says so in its caption. False if it has
/// none that belong there.
bool add_pinned(const std::vector<Figure>& pinned, Figure& figure);

}  // namespace ceifa
