#pragma once

#include "assembly/model_text.hpp"

// A change such as `analyses.risk.samples=100` is of a key of an analysis, and not of the model.
namespace ceifa {

inline const std::string path_of_analyses = "analyses.";

/// It is not if the model has a key or a parameter of that name.
bool is_of_an_analysis(const Item& change, const ModelText& model);

/// Throws InputError if there is no such analysis.
void apply_to_analyses(const Item& change, Item& analyses);

}  // namespace ceifa
