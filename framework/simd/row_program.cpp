#include "simd/row_program.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ceifa::batch {
namespace {

/// Those that are computed for so many rows, if they are the last.
std::size_t lanes_for(std::size_t rows) {
  if (rows <= lane_count / 4) return rows == 0 ? 0 : lane_count / 4;
  return rows <= 3 * lane_count / 4 ? 3 * lane_count / 4 : lane_count;
}

std::size_t blocks_for(std::size_t rows) { return (rows + lane_count - 1) / lane_count; }

}  // namespace

Rows::Rows(std::size_t columns, std::size_t rows)
    : columns_(columns),
      rows_(rows),
      padded_(rows - rows % lane_count + lanes_for(rows % lane_count)),
      slots_(columns * blocks_for(rows)) {}

double Rows::sum(std::size_t column) {
  double total = 0;
  for (std::size_t first = 0; first < rows_; first += lane_count) {
    const double* cells = &(*this)(column, first);
    total += std::reduce(cells, cells + std::min(lane_count, rows_ - first));
  }
  return total;
}

Slots Rows::block(std::size_t index) {
  Slots slots;
  for (std::size_t column = 0; column < columns_; ++column) slots.push_back(&slots_[index * columns_ + column]);
  return slots;
}

RowProgram::RowProgram(const Tape& tape, const std::vector<Rows*>& inputs, Rows& outputs)
    : fixed_(arena_.make_many(tape.fixed_count())), tape_(tape, fixed_, arena_, false), rows_(outputs.rows()) {
  for (std::size_t block = 0; block < blocks_for(rows_); ++block) {
    Slots varying;
    for (Rows* input : inputs) std::ranges::copy(input->block(block), std::back_inserter(varying));
    programs_.emplace_back(tape_.link(varying, outputs.block(block)));
  }
}

void RowProgram::bind(std::span<const double> fixed) {
  for (std::size_t k = 0; k < fixed_.size(); ++k) fixed_[k]->lane.fill(fixed[k]);
  interpret(tape_.setup(), lanes_for(rows_));
}

void RowProgram::run() {
  for (std::size_t block = 0; block < programs_.size(); ++block)
    programs_[block].run(lanes_for(rows_ - block * lane_count));
}

}  // namespace ceifa::batch
