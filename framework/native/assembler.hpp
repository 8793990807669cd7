#pragma once

#include "native/code.hpp"
#include "native/instructions.hpp"

namespace ceifa::native {

/// Those of one function. Each takes all the lanes through its assignments, and stores only their results.
using Loops = std::vector<std::vector<Assignment>>;

struct Assembled {
  std::vector<std::uint8_t> bytes;   ///< They may be copied to the start of any page.
  std::vector<std::size_t> entries;  ///< Where each function starts. Empty if no code can be made.
};

Assembled assemble(const std::vector<Loops>& functions, std::size_t lanes, Instructions instructions);

}  // namespace ceifa::native
