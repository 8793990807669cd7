#include "methods/inference/observed_run.hpp"

#include "changes/system_changes.hpp"
#include "dynamics/core/delays.hpp"
#include "numerics/differentiable.hpp"

namespace ceifa {
namespace {

template <class Solving>
void solve_or_fail(const Solving& solving, std::span<Run> runs) {
  try {
    solving.solve(runs);
  } catch (const Error& error) {
    for (Run& run : runs) fail(run, error.what());
  }
}

}  // namespace

ObservedModel::ObservedModel(ModelPointer bound, const Exprs& formulas, std::size_t estimated, const Solvers& solvers,
                             std::optional<Solvers> for_many)
    : model(std::move(bound)),
      plain(observing(model->system, formulas), solvers),
      sensitive(plain.system(), solvers, {.sensitivities = last_of(plain.system().parameters, estimated)}),
      is_solver_chosen(solvers.is_chosen()),
      batch_solvers(std::move(for_many)) {
  Exprs delays = Delays(plain.system()).lengths();
  std::erase_if(delays, [&](Expr delay) {
    return !any_depends_on({&delay, 1}, last_of(plain.system().parameters, estimated));
  });
  estimated_delays = Tape(plain.system().parameters, {}, delays);
}

ObservedRun::ObservedRun(const ObservedModel& model, const Observations& data)
    : model_(&model), shortest_delay_(data.shortest_delay() / 2) {
  Numbers times;
  for (const Observed& column : data.columns) append(times, column.times);
  if (times.empty()) times.push_back(data.from);  // A peel may leave a group nothing.
  std::size_t variable = model.plain.system().states.size();
  stops_ = model.plain.stops_for(data.from, times);
  for (const Observed& column : data.columns) {
    first_variables_.push_back(std::exchange(variable, variable + column.predictions.size()));
    std::vector<Reading>& readings = readings_.emplace_back(column.times.size());
    for (std::size_t i = 0; i < readings.size(); ++i) readings[i] = model.plain.reading_at(stops_, column.times[i]);
  }
}

void ObservedRun::prepare(View values, bool with_sensitivities, const ProcessHistory& process) {
  const auto is_too_short = [&](double delay) { return delay < shortest_delay_; };
  status_ = std::ranges::any_of(model_->estimated_delays.evaluate(values), is_too_short) ? Status::delay_too_short
                                                                                         : Status::done;
  if (status_ != Status::done) return;
  simulator(with_sensitivities).prepare({values, {stops_.front(), stops_.back()}, {}, stops_}, run_);
  process.impose_on(run_);
  run_.tolerance = tolerance_;
  try {
    model_->model->check(values);
  } catch (const Error& error) {
    fail(run_, error.what());
    status_ = Status::failed;
  }
}

ObservedRun::Status ObservedRun::run(View values, bool with_sensitivities, const ProcessHistory& process) {
  prepare(values, with_sensitivities, process);
  if (status_ != Status::done) return status_;
  solve_or_fail(simulator(with_sensitivities), {&run_, 1});
  status_ = succeeded(run_.outcome) ? Status::done : Status::failed;
  return status_;
}

std::size_t ObservedRun::most_together() const {
  constexpr std::size_t most_runs = 256;  // Descents end at different times, and these keep the lanes nearly full.
  constexpr std::size_t most_numbers = 2'000'000;
  if (!model_->batch_solvers) return 1;
  return std::clamp<std::size_t>(most_numbers / (stops_.size() * model_->sensitive.problem().row_size()), 1, most_runs);
}

void ObservedRun::run_together(std::span<ObservedRun* const> runs, std::span<const Numbers> values,
                               bool with_sensitivities) {
  std::vector<ObservedRun*> owners;
  std::vector<Run> batch;
  batch.reserve(runs.size());
  for (std::size_t k = 0; k < runs.size(); ++k) {
    runs[k]->prepare(values[k], with_sensitivities, {});
    if (runs[k]->status_ == Status::done) batch.push_back(std::move(owners.emplace_back(runs[k])->run_));
  }

  if (const auto& solvers = runs[0]->model_->batch_solvers) solve_or_fail(*solvers, batch);
  for (std::size_t k = 0; k < batch.size(); ++k) {
    owners[k]->status_ = succeeded(batch[k].outcome) ? Status::done : Status::failed;
    owners[k]->run_ = std::move(batch[k]);
  }
}

Numbers ObservedRun::read(std::size_t column, std::size_t cell) const {
  const std::vector<Reading>& readings = readings_[column];
  Numbers values(readings.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = readings[i].of(run_.outcome, cell);
  return values;
}

Numbers ObservedRun::all_predicted(const Observations& data) const {
  Numbers all;
  all.reserve(data.count());
  for (std::size_t k = 0; k < data.columns.size(); ++k) {
    for (std::size_t a = 0; a < data.columns[k].predictions.size(); ++a) {
      const bool takes_logarithm = a == 0 && data.columns[k].predicts_logarithm;
      for (const Reading& reading : readings_[k]) {
        const double value = reading.of(run_.outcome, variable_of(k, a));
        all.push_back(takes_logarithm ? std::log(value) : value);
      }
    }
  }
  return all;
}

}  // namespace ceifa
