#pragma once

#include "result/figure.hpp"

// How every figure and the report look.
namespace ceifa::style {

/// The gnuplot command that selects "svg", "pdf" or "png" for a figure of this layout.
std::string terminal(const std::string& format, const Figure& figure);
/// Commands that hold for every panel.
extern const char* const preamble;
/// What follows `with` in a plot command.
std::string drawing_of(const Series& series);
std::string palette_of(const Heat& heat);

extern const char* const page_css;

}  // namespace ceifa::style
