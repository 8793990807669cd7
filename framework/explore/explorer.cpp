#include "explore/explorer.hpp"

#include "explore/simplified_lines.hpp"
#include "expr/formula_pool.hpp"
#include "expr/supervision.hpp"
#include "output/layout.hpp"
#include "session/plan.hpp"

namespace ceifa {
namespace {

/// More would take too long to draw at each move.
constexpr std::size_t most_explored_figures = 4;

FullFindings findings_of(Plan& plan, const std::string& analysis) {
  std::vector<FullFindings> all = plan.run_in_memory({.only = {analysis}});
  return std::move(*std::ranges::find(all, analysis, &FullFindings::name));
}

/// On an axis of a path, a line shows where its slider is.
void mark_present_values(const Changes& values, Figure& figure) {
  const FigureLayout layout(figure);
  for (std::size_t k = 0; k < figure.panels.size(); ++k) {
    Panel& panel = figure.panels[k];
    const auto value = values.find(panel.x.quantity);
    const Scale& across = layout.panels[k].x;
    if (value == values.end() || panel.heat || value->second < across.low || value->second > across.high) continue;
    const Scale& up = layout.panels[k].y;
    panel.y.from = up.low;
    panel.y.to = up.high;
    panel.series.push_back({Mark::dotted, 3, "", {value->second, value->second}, {up.low, up.high}});
  }
}

std::vector<std::vector<Explorer::StartAxis>> starts_in(const Figure& figure, const Changes& values) {
  const FigureLayout layout(figure);
  std::vector<std::vector<Explorer::StartAxis>> starts;
  for (std::size_t k = 0; k < figure.panels.size() && figure.name.starts_with("phase"); ++k) {
    const PanelLayout& panel = layout.panels[k];
    const Rectangle& frame = panel.frame;
    const std::string across = "initial." + figure.panels[k].x.quantity;
    const std::string up = "initial." + figure.panels[k].y.quantity;
    if (!values.contains(across)) continue;
    starts.push_back(
        {{across, {frame.left / layout.width, frame.right / layout.width}, {panel.x.low, panel.x.high}, panel.x.log},
         {values.contains(up) ? up : "",
          {frame.bottom / layout.height, frame.top / layout.height},
          {panel.y.low, panel.y.high},
          panel.y.log}});
  }
  return starts;
}

}  // namespace

Explorer::Explorer(Input input) : input_(std::move(input)), watched_files_{input_.file.string()} { load(); }

std::string Explorer::stamp() const {
  std::string text;
  for (const std::string& file : watched_files_) {
    std::error_code ignored;
    text += std::to_string(std::filesystem::last_write_time(file, ignored).time_since_epoch().count()) + "/" +
            std::to_string(std::filesystem::file_size(file, ignored)) + " ";
  }
  return text;
}

void Explorer::load() {
  description_.stamp = stamp();  // Before the reading, so that a save during it is not missed.
  FormulaPool pool;
  const FormulaPool::Use use(&pool);
  const Plan plan(input_);
  Names files{input_.file.string()};
  for (const DataFiles::File& file : plan.files().files()) files.push_back(file.source->name);
  const bool has_other_files = std::exchange(watched_files_, files) != files;
  description_ = {has_other_files ? stamp() : description_.stamp, plan.record({}).title, "",
                  sliders_of(plan.subject(plan.selected())), plan.selected()};
}

// A load that fails does not tell which files it wanted, so it is tried again and again, for a tenth of the time at
// most.
Explorer::Description Explorer::description() {
  using Clock = std::chrono::steady_clock;
  constexpr int rests_for_a_load = 9;
  const std::scoped_lock lock(mutex_);
  const Clock::time_point start = Clock::now();
  try {
    if (stamp() != description_.stamp || (!description_.error.empty() && start > next_try_)) load();
  } catch (const Error& error) {
    description_.error = error.what();
    next_try_ = Clock::now() + rests_for_a_load * (Clock::now() - start);
  }
  return description_;
}

void Explorer::stop(const Job& job) {
  const std::scoped_lock lock(mutex_);
  ++turns_[job];
}

std::vector<Figure> Explorer::pinned_figures(const std::string& analysis, const Trial& pinned,
                                             const std::string& stamp) {
  if (auto kept = pins_.pinned(analysis, pinned)) return std::move(*kept);
  if (pinned.stamp != stamp) return {};
  std::vector<Figure> figures;
  try {
    Plan plan(with_changes(input_, pinned.changes), Plan::Scope::on_demand);
    figures = findings_of(plan, analysis).figures;
  } catch (const InputError&) {
    // It has no figures, and the present run is not to blame.
  }
  pins_.keep(analysis, pinned, figures);
  return figures;
}

Explorer::Display Explorer::view(const Job& job, const Changes& changes, const std::optional<Trial>& pinned) {
  const std::string& analysis = job.analysis;
  std::unique_lock lock(mutex_);
  const std::size_t turn = ++turns_[job];
  const Trial present{description_.stamp, changes};
  lock.unlock();
  const Supervision supervision([&] {
    const std::scoped_lock guard(mutex_);
    return turns_[job] == turn && !is_closing_;
  });
  FormulaPool pool;
  const FormulaPool::Use use(&pool);

  const bool compares = pinned && *pinned != present;
  const std::vector<Figure> behind =
      compares ? pinned_figures(analysis, *pinned, present.stamp) : std::vector<Figure>();
  Plan plan(with_changes(input_, changes), Plan::Scope::on_demand);
  const FullFindings findings = findings_of(plan, analysis);
  const Subject subject = plan.subject({analysis});
  Display view{findings.question,
               findings.answer.empty() ? "" : findings.all_notes()[0],
               findings.error,
               joined(findings.warnings, findings.doubts),
               {},
               values_of(*subject.whole.model)};
  pins_.note_latest(job.page, analysis, present, findings.figures);
  if (pinned == present) pins_.keep(analysis, present, findings.figures);

  std::vector<Figure> figures = findings.figures;
  std::ranges::stable_sort(figures, {}, [&](const Figure& figure) { return figure.name != findings.main_figure; });
  figures.resize(std::min(figures.size(), most_explored_figures));
  view.drawings.resize(figures.size());
  view.lacks_the_pinned_run = compares && !figures.empty();
  for (Figure& figure : figures) view.lacks_the_pinned_run &= !add_pinned(behind, figure);
  Workers(0).each(figures.size(), [&](std::size_t k) {
    simplify_lines(figures[k]);
    mark_present_values(view.values, figures[k]);
    view.drawings[k] = {figures[k].caption, plotters_.svg_of(figures[k]), starts_in(figures[k], view.values)};
  });
  return view;
}

}  // namespace ceifa
