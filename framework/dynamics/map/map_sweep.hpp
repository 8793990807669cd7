#pragma once

#include "dynamics/core/reverse_sweep.hpp"

namespace ceifa {

std::unique_ptr<ReverseSweep> map_sweep(const System& system, std::size_t varied, const Solvers& solvers);

}  // namespace ceifa
