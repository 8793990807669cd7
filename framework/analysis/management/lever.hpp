#pragma once

#include "analysis/core/types.hpp"

namespace ceifa {

/// A model whose last parameter is the intensity of one harvest.
struct Lever {
  /// The outputs of the model, in place of its own.
  enum Output : std::size_t { yield, stock, effort, profit };

  ModelPointer model;
  std::string path;

  /// For tables and axes.
  std::string name() const { return path == effort_path ? "intensity" : path; }
};

inline AnalysisKey lever_key() {
  return {"vary", AnalysisKey::Shape::word,
          "the harvest, or the path, whose intensity varies; needed only if there are several"};
}

/// The sites that have a harvest, or all of them if none has.
std::vector<HarvestSite> harvested(std::vector<HarvestSite> sites);
/// The lever that the key `vary` names, or the model's only one. Throws InputError.
Lever find_lever(Request& request);
/// Fails if the equations or the prices depend on time.
void require_steady(const Request& request, const Lever& lever);
/// A whole fishery replaced by an effort. `own` are further parameters, before the intensity.
Lever effort_lever(const Request& request, const HarvestSite& site, const Names& own);

}  // namespace ceifa
