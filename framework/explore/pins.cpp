#include "explore/pins.hpp"

#include "wording/prose.hpp"

namespace ceifa {
namespace {

/// Adds how they are drawn to `looks`.
void add_pinned_series(const Panel& pinned, Panel& panel, Names& looks) {
  std::vector<Series> behind;
  for (const Series& series : pinned.series) {
    if (series.colour == grey ||
        (series.mark != Mark::line && series.mark != Mark::dashed && series.mark != Mark::points))
      continue;
    const Mark mark = series.mark == Mark::line     ? Mark::thin
                      : series.mark == Mark::dashed ? Mark::dotted
                                                    : Mark::points;
    behind.push_back({mark, mark == Mark::points ? grey : ink, "", series.x, series.y});
    add_once(looks, {mark == Mark::points ? "grey points" : "thin black lines"});
  }
  panel.series = joined(behind, panel.series);
  for (const auto side : {&Panel::x, &Panel::y}) {
    if ((panel.*side).to && (pinned.*side).to) (panel.*side).to = std::max((panel.*side).to, (pinned.*side).to);
  }
}

}  // namespace

void Pins::add(Drawn drawn, std::list<Drawn>& runs) {
  constexpr std::size_t most_kept = 200;  // Enough for several pages of a large experiment.
  runs.push_front(std::move(drawn));
  if (runs.size() > most_kept) runs.pop_back();
}

void Pins::note_latest(const std::string& page, const std::string& analysis, const Trial& trial,
                       std::vector<Figure> figures) {
  const std::scoped_lock lock(mutex_);
  latest_.remove_if([&](const Drawn& drawn) { return drawn.page == page && drawn.analysis == analysis; });
  add({page, analysis, trial, std::move(figures)}, latest_);
}

void Pins::pin(const Trial& trial) {
  const std::scoped_lock lock(mutex_);
  for (const Drawn& drawn : latest_) {
    if (drawn.trial == trial) add(drawn, pinned_);
  }
}

void Pins::keep(const std::string& analysis, const Trial& trial, std::vector<Figure> figures) {
  const std::scoped_lock lock(mutex_);
  pinned_.remove_if([&](const Drawn& drawn) { return drawn.analysis == analysis && drawn.trial == trial; });
  add({"", analysis, trial, std::move(figures)}, pinned_);
}

std::optional<std::vector<Figure>> Pins::pinned(const std::string& analysis, const Trial& trial) {
  const std::scoped_lock lock(mutex_);
  const auto found = std::ranges::find_if(
      pinned_, [&](const Drawn& drawn) { return drawn.analysis == analysis && drawn.trial == trial; });
  if (found == pinned_.end()) return std::nullopt;
  pinned_.splice(pinned_.begin(), pinned_, found);
  return found->figures;
}

bool add_pinned(const std::vector<Figure>& pinned, Figure& figure) {
  const auto same = std::ranges::find(pinned, figure.name, &Figure::name);
  if (same == pinned.end()) return false;
  Names looks;
  for (Panel& panel : figure.panels) {
    const auto other = std::ranges::find_if(same->panels, [&](const Panel& old) {
      return old.x.quantity == panel.x.quantity && old.y.quantity == panel.y.quantity && old.title == panel.title;
    });
    if (other != same->panels.end()) add_pinned_series(*other, panel, looks);
  }
  if (!looks.empty()) figure.caption += " The pinned run is in " + listed(looks) + ".";
  return !looks.empty();
}

}  // namespace ceifa
