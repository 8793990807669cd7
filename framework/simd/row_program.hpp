#pragma once

#include "simd/lanes.hpp"

// A tape that is run many times over the same rows, such as the years of a fit, with a row in each lane.
namespace ceifa::batch {

/// Columns of numbers, laid out for lanes.
class Rows {
 public:
  Rows(std::size_t columns, std::size_t rows);

  std::size_t columns() const { return columns_; }
  std::size_t rows() const { return rows_; }
  /// With those that only fill the last vectors. An input should repeat its last row there, which no function finds
  /// odd.
  std::size_t padded_rows() const { return padded_; }
  double& operator()(std::size_t column, std::size_t row) {
    return slots_[row / lane_count * columns_ + column].lane[row % lane_count];
  }
  double sum(std::size_t column);
  /// Those of the rows from 64 times `index` on.
  Slots block(std::size_t index);

 private:
  std::size_t columns_, rows_, padded_;
  std::vector<Slot> slots_;
};

class RowProgram {
 public:
  /// The varying inputs of the tape are the columns of each input in turn. All of these must outlive it.
  RowProgram(const Tape& tape, const std::vector<Rows*>& inputs, Rows& outputs);
  RowProgram(const RowProgram&) = delete;
  RowProgram& operator=(const RowProgram&) = delete;

  void bind(std::span<const double> fixed);
  void run();

 private:
  Arena arena_;
  Slots fixed_;
  LaneTape tape_;
  std::vector<Program> programs_;  ///< Of each block.
  std::size_t rows_;
};

}  // namespace ceifa::batch
