#pragma once

#include <ceifa/tape.hpp>

namespace ceifa {

/// The setup or the body of a tape.
struct Section {
  std::span<const Instruction> instructions;
  std::span<const std::uint32_t> results;  ///< The slots that are read afterwards.
  std::size_t slot_count;
};

/// A line of a section in which the instructions that only one side of a `where` needs are marked to be skipped. The
/// marks nest, so a tree of n choices takes log n comparisons.
struct BranchedLine {
  enum class Kind : std::uint8_t { instruction, skip_if_zero, skip_unless_zero, end_of_skip };

  Kind kind;
  const Instruction* instruction = nullptr;
  std::uint32_t condition = 0;  ///< The slot that a skip tests.
};

/// A side is computed all the same if it is plain arithmetic, with fewer instructions than `least_skipped`.
std::vector<BranchedLine> branched(const Section& section, std::size_t least_skipped);

}  // namespace ceifa
