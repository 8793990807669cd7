#pragma once

#include <ceifa/tape.hpp>

namespace ceifa {

/// Replaces each NaN in `out` by the output's limit as the inputs that are zero tend to it from above, where that limit
/// can be told. `slots` holds the tape's inputs and constants.
void take_limits(const Tape& tape, std::span<const double> slots, std::span<double> out);

}  // namespace ceifa
