#pragma once

#include <ceifa/solver.hpp>

namespace ceifa::batch {

void solve_flows(std::span<Run> runs, double tolerance);
void solve_maps(std::span<Run> runs);

/// Does the work. If it throws an Error, that run alone fails, and the result is false.
template <class Work>
bool guarded(Run& run, Work work) {
  try {
    work();
    return true;
  } catch (const Error& error) {
    run.outcome.status = Outcome::Status::failed;
    run.outcome.message = error.what();
    return false;
  }
}

}  // namespace ceifa::batch
