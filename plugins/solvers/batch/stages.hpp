#pragma once

#include "kernels.hpp"

namespace ceifa::batch {

/// Makes the one program of a Runge-Kutta step, with the equations in each stage, and the slots of the slopes and
/// errors. So machine code can keep the input of a stage in registers.
void lay_out_stages(FlowLanes& lanes, const LaneTape& rates, bool uses_time, Arena& arena);

}  // namespace ceifa::batch
