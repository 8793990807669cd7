#pragma once

#include <ceifa/embedding.hpp>

#include "explore/sliders.hpp"

namespace ceifa {

/// The same input with these changes.
Input with_changes(Input input, const Changes& changes);

/// The text of the experiment file with them. It names its files by absolute paths, so it runs from any folder. It
/// keeps its comments if each change replaces a number that is written there.
std::string changed_file(const Input& input, const Changes& changes, const std::vector<Slider>& sliders);

}  // namespace ceifa
