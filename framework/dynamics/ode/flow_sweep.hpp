#pragma once

#include "dynamics/core/reverse_sweep.hpp"

namespace ceifa {

/// Null for a flow whose costates would jump: at an event, a pulse or a condition on its states.
std::unique_ptr<ReverseSweep> flow_sweep(const System& system, std::size_t varied, const Solvers& solvers);

}  // namespace ceifa
