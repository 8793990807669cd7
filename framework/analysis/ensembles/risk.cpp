#include <numeric>

#include "analysis/core/types.hpp"
#include "analysis/ensembles/sampler.hpp"
#include "analysis/ensembles/tally.hpp"
#include "input/limits.hpp"

namespace ceifa {
namespace {

using Shape = AnalysisKey::Shape;

constexpr std::array chances{0.05, 0.25, 0.5, 0.75, 0.95};
const Names quantile_names{"q05", "q25", "q50", "q75", "q95"};
/// A chunk holds about this many values, whatever the number of threads.
constexpr std::size_t chunk_values = 200'000;

/// The samples of one run of the analysis, gathered. A cell is a variable at a time, or a total at the end.
class Census {
 public:
  Census(const Sampler& sampler, View outer, std::size_t samples)
      : sampler_(sampler),
        setting_(sampler.settle(outer)),
        samples_(samples),
        variables_(sampler.problem().variable_count()),
        cells_(times().size() * variables_ + sampler.problem().system().totals.size()),
        chunk_(std::clamp<std::size_t>(std::bit_floor(chunk_values / cells_), 32, Tally::pilot_size)),
        sums_(cells_),
        reached_(times().size()) {}

  void take(const Workers& workers) {
    const std::size_t pilot_chunks = chunks(std::min(samples_, Tally::pilot_size));
    std::vector<std::vector<Run>> pilot(pilot_chunks);
    workers.each(pilot_chunks, [&](std::size_t chunk) { pilot[chunk] = run(chunk); });
    for (std::size_t cell = 0; cell < cells_; ++cell) {
      Numbers values;
      for (const auto& runs : pilot) {
        for (const Run& one : runs) values.push_back(value(one, cell));
      }
      tallies_.emplace_back(std::move(values));
    }
    for (auto& runs : pilot) add(summarise(std::exchange(runs, {})));
    workers.in_order(
        pilot_chunks, chunks(samples_), [&](std::size_t chunk) { return summarise(run(chunk)); },
        [&](std::size_t /*chunk*/, const std::string& packet) { add(packet); });
    std::partial_sum(reached_.begin(), reached_.end(), reached_.begin());
  }

  const Numbers& times() const { return setting_.times; }
  std::size_t cell(std::size_t row, std::size_t variable) const { return row * variables_ + variable; }
  const Tally& tally(std::size_t cell) const { return tallies_[cell]; }
  double mean(std::size_t cell) const { return sums_[cell] / static_cast<double>(tallies_[cell].size()); }
  double sound() const { return static_cast<double>(samples_) - failed; }
  double probability(std::size_t row) const { return reached_[row] / sound(); }
  double standard_error(std::size_t row) const {
    return std::sqrt(probability(row) * (1 - probability(row)) / sound());
  }

  double failed = 0;
  std::string first_error, first_warning;

 private:
  std::size_t chunks(std::size_t samples) const { return (samples + chunk_ - 1) / chunk_; }
  std::vector<Run> run(std::size_t chunk) const {
    return sampler_.run(setting_, chunk * chunk_, std::min(chunk_, samples_ - chunk * chunk_));
  }

  double value(const Run& run, std::size_t cell) const {
    const Outcome& outcome = run.outcome;
    if (outcome.status != Outcome::Status::done) return not_a_number;
    const std::size_t row = cell / variables_;
    return row < times().size() ? outcome.rows[row * outcome.last.size() + cell % variables_]
                                : outcome.last[cell - (times().size() - 1) * variables_];
  }

  std::string summarise(const std::vector<Run>& runs) const {
    std::vector<Tally::Bin> bins;
    Numbers sums(cells_);
    Numbers values(runs.size());
    bins.reserve(cells_ * runs.size());
    for (std::size_t cell = 0; cell < cells_; ++cell) {
      std::ranges::transform(runs, values.begin(), [&](const Run& one) { return value(one, cell); });
      for (const double x : values) bins.push_back(tallies_[cell].bin_of(x)), sums[cell] += std::isfinite(x) ? x : 0;
    }
    Numbers counts(times().size() + 1);
    std::string error;
    std::string warning;
    for (const Run& one : runs) {
      const Outcome& outcome = one.outcome;
      if (outcome.status != Outcome::Status::done) {
        if (counts.back()++ == 0) error = outcome.message;
      } else if (!std::isnan(outcome.limit_reached_at)) {
        ++counts[static_cast<std::size_t>(
            std::lower_bound(times().begin(), times().end() - 1, outcome.limit_reached_at) - times().begin())];
      }
      if (warning.empty() && !outcome.warnings.empty()) warning = outcome.warnings[0];
    }
    std::string packet;
    pack(packet, bins), pack(packet, sums), pack(packet, counts), pack(packet, error), pack(packet, warning);
    return packet;
  }

  void add(const std::string& packet) {
    PacketReader reader(packet);
    const auto bins = reader.numbers<Tally::Bin>();
    const Numbers sums = reader.numbers<double>();
    const Numbers counts = reader.numbers<double>();
    const std::size_t runs = bins.size() / cells_;
    for (std::size_t cell = 0; cell < cells_; ++cell) {
      sums_[cell] += sums[cell];
      for (std::size_t k = 0; k < runs; ++k) tallies_[cell].count(bins[cell * runs + k]);
    }
    for (std::size_t row = 0; row < reached_.size(); ++row) reached_[row] += counts[row];
    failed += counts.back();
    for (std::string* message : {&first_error, &first_warning}) {
      if (const std::string_view text = reader.text(); message->empty()) *message = text;
    }
  }

  const Sampler& sampler_;
  Sampler::Setting setting_;
  std::size_t samples_, variables_, cells_, chunk_;
  std::vector<Tally> tallies_;
  Numbers sums_, reached_;
};

class Risk final : public Analysis {
 public:
  explicit Risk(Request& request)
      : sampler_(request),
        samples_(request.whole_number("samples", 1, limits::runs)),
        names_(system().variable_names()) {}

  Names value_names() const override {
    Names names{"probability", "standard_error"};
    for (const NamedExpr& total : system().totals)
      append(names, {"mean_total_" + total.name, "q05_total_" + total.name, "q50_total_" + total.name,
                     "q95_total_" + total.name});
    for (const char* prefix : {"mean_final_", "q05_final_", "q50_final_", "q95_final_"})
      append(names, prefixed(prefix, names_));
    return joined(names, {"failed_samples"});
  }

  void check(View outer) const override { sampler_.settle(outer); }
  Names headlines() const override {
    return {"probability", "mean_total_yield", "q05_final_" + names_[0], "q50_final_" + names_[0]};
  }
  bool is_shared() const override { return true; }

  void run(View outer, const Workplace& workplace, Findings& findings) const override {
    Census census(sampler_, outer, samples_);
    census.take(workplace.workers);
    if (!workplace.workers.gathers()) return;
    if (census.sound() == 0) throw Error("every sample failed; the first because " + census.first_error);
    findings.seed = sampler_.seed();
    report(census, findings);
    if (!workplace.tables) return;
    findings.tables.push_back(quantile_table(census));
    if (has_limit()) findings.tables.push_back(limit_table(census));
    if (workplace.figures) draw(census, findings);
  }

 private:
  const System& system() const { return sampler_.problem().system(); }
  bool has_limit() const { return !sampler_.problem().options().limits.empty(); }

  void report(const Census& census, Findings& findings) const {
    const std::size_t last = census.times().size() - 1;
    const auto spread = [&](const std::string& name, std::size_t cell) {
      findings.set("mean_" + name, census.mean(cell));
      for (const std::size_t k : {0, 2, 4})
        findings.set(quantile_names[k] + "_" + name, census.tally(cell).quantile(chances[k]));
    };
    for (std::size_t i = 0; i < names_.size(); ++i) spread("final_" + names_[i], census.cell(last, i));
    for (std::size_t k = 0; k < system().totals.size(); ++k)
      spread("total_" + system().totals[k].name, census.cell(last + 1, k));
    findings.set("failed_samples", census.failed);
    if (census.failed > 0) {
      findings.warn(rounded_text(census.failed) + " of " + std::to_string(samples_) +
                    " samples failed and are left out, which may bias the results. The first: " + census.first_error);
    }
    if (!census.first_warning.empty()) findings.warn("in some samples, " + census.first_warning);
    if (sampler_.draws_from_fit())
      findings.notes.emplace_back(
          "Each sample takes its parameters and its starting state from one bootstrap replicate of the fit.");
    if (!has_limit()) return;
    findings.set("probability", census.probability(last));
    findings.set("standard_error", census.standard_error(last));
    const std::string by = " by t = " + rounded_text(census.times().back());
    findings.notes.push_back(census.probability(last) == 0
                                 ? "No sample reached a limit" + by + ", so the chance is below " +
                                       rounded_text(std::min(1.0, 3 / census.sound()), 2) + " with 95% confidence."
                                 : "The chance of reaching a limit" + by + " is " +
                                       rounded_text(census.probability(last), 3) + ", with a standard error of " +
                                       rounded_text(census.standard_error(last), 2) + ".");
  }

  Table quantile_table(const Census& census) const {
    Table table("quantiles", joined({"t", "variable", "mean"}, quantile_names));
    for (std::size_t row = 0; row < census.times().size(); ++row) {
      for (std::size_t i = 0; i < names_.size(); ++i) {
        std::vector<Value> cells{census.times()[row], names_[i], census.mean(census.cell(row, i))};
        for (const double chance : chances) cells.emplace_back(census.tally(census.cell(row, i)).quantile(chance));
        table.add_row(cells);
      }
    }
    return table;
  }

  static Table limit_table(const Census& census) {
    Table table("probability", {"t", "probability", "standard_error"});
    for (std::size_t row = 0; row < census.times().size(); ++row)
      table.add_row({census.times()[row], census.probability(row), census.standard_error(row)});
    return table;
  }

  void draw(const Census& census, Findings& findings) const {
    const Numbers& times = census.times();
    const auto over_time = [&](const auto& value) {
      Numbers values;
      for (std::size_t row = 0; row < times.size(); ++row) values.push_back(value(row));
      return values;
    };
    Figure fan{"fan", "The median of the samples, with the bands that hold the middle 50% and 90%."};
    for (std::size_t i = 0; i < std::min(names_.size(), most_panels); ++i) {
      const auto curve = [&](double chance) {
        return over_time([&](std::size_t row) { return census.tally(census.cell(row, i)).quantile(chance); });
      };
      if (i >= system().states.size() &&
          std::ranges::none_of(curve(0.95), [](double value) { return std::abs(value) > 0; }))
        continue;
      const int colour = static_cast<int>(i);
      Panel panel{{"time"},
                  {names_[i]},
                  {{Mark::band, colour, "", times, curve(0.05), {}, curve(0.95)},
                   {Mark::band, colour, "", times, curve(0.25), {}, curve(0.75)},
                   {Mark::line, colour, "", times, curve(0.5)}}};
      for (const Limit& limit : sampler_.problem().options().limits) {
        if (const auto level = limit.level.number(); level && limit.state == i)
          panel.series.push_back({Mark::dotted, ink, "limit", {times.front(), times.back()}, {*level, *level}});
      }
      fan.panels.push_back(panel);
    }
    findings.figures.push_back(fan);
    if (!has_limit()) return;
    const auto shifted = [&](double errors) {
      return over_time([&](std::size_t row) { return census.probability(row) + errors * census.standard_error(row); });
    };
    findings.figures.push_back(
        {"probability",
         "The chance of having reached a limit, with a band of two standard errors.",
         {{{"time"},
           {.label = "chance of having reached a limit", .from = 0},
           {{Mark::band, 1, "", times, shifted(-2), {}, shifted(2)}, {Mark::line, 1, "", times, shifted(0)}}}}});
  }

  Sampler sampler_;
  std::size_t samples_;
  Names names_;
};

}  // namespace

AnalysisType risk_type() {
  return {"risk",
          "Many runs with uncertain parameters and yearly noise: quantiles, and the chance of reaching a limit",
          {until_key(),
           from_key(),
           {"step", Shape::number, "time between rows: 1 for a map, else a round step that gives at least 50"},
           {"samples", Shape::number, "how many runs", "1000"},
           {"seed", Shape::number, "the seed of the random numbers", "1"},
           {"draw", Shape::map, "for each uncertain path, its distribution"},
           {"noise", Shape::map,
            "for each state, the sigma of the lognormal factor that multiplies it after each unit of time"},
           {"limit", Shape::map, "for each state, the level that it should stay above"},
           solver_key()},
          construct<Risk>};
}

}  // namespace ceifa
