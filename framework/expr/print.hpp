#pragma once

#include <string>

namespace ceifa {

/// The shortest text that reads back as the same number, in any locale.
std::string exact_text(double value);
/// Rounded for people.
std::string rounded_text(double value, int digits = 6);

}  // namespace ceifa
