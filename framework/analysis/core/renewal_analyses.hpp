#pragma once

#include "analysis/core/request.hpp"

// What the analyses of flows and maps become for a renewal equation. They are defined in analysis/demography.
namespace ceifa {

std::unique_ptr<Analysis> renewal_demography(const Request& request, ModelPointer model);
std::unique_ptr<Analysis> renewal_equilibria(const Request& request, ModelPointer model);
std::unique_ptr<Analysis> renewal_attractor(const Request& request, ModelPointer model);
/// The model's last parameter is the intensity.
std::unique_ptr<Analysis> renewal_reference_points(ModelPointer model, std::string intensity);

}  // namespace ceifa
