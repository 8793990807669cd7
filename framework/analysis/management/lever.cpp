#include "analysis/management/lever.hpp"

namespace ceifa {
namespace {

Lever make_lever(const Request& request, const std::string& path, const std::string& as_effort, const Names& own) {
  auto model =
      std::make_shared<BoundModel>(*request.model(joined(own, {path}), {.as_effort = as_effort, .undriven = true}));
  System& system = model->system;
  if (system.dynamics == Dynamics::renewal) return {model, path};
  const auto& sites = model->assembly.harvests;
  const auto site = std::ranges::find(sites, path, &HarvestSite::intensity);
  const Expr stock = site != sites.end() ? model->resolve(site->stock) : system.states[0].symbol;
  const Economics economics = model->economics.value_or(Economics{0, not_a_number, not_a_number});
  system.outputs = {{"yield", system.output("yield").value_or(0)},
                    {"stock", stock},
                    {"effort", economics.effort},
                    {"profit", economics.profit}};
  system.totals.clear();
  return {model, path};
}

Lever lever_of(const Request& request, const HarvestSite& site) {
  return site.intensity.empty() ? make_lever(request, effort_path, site.path, {})
                                : make_lever(request, site.intensity, "", {});
}

}  // namespace

std::vector<HarvestSite> harvested(std::vector<HarvestSite> sites) {
  if (std::ranges::any_of(sites, &HarvestSite::present))
    std::erase_if(sites, [](const HarvestSite& site) { return !site.present; });
  return sites;
}

Lever find_lever(Request& request) {
  const Assembly assembly = request.assembly({.varied = request.scene().outer});
  std::vector<HarvestSite> sites = assembly.harvests;
  if (const Item* wanted = request.find("vary")) {
    const std::string& path =
        wanted->as_text(request.path_of("vary"), "the path of a harvest, as in `vary: prey_harvest`");
    for (const HarvestSite& site : sites) {
      if (site.path == path) return lever_of(request, site);
    }
    request.allow_varying(path, wanted->place, nullptr);
    if (assembly.system.dynamics == Dynamics::renewal || assembly.system.output("yield")) {
      Lever lever = make_lever(request, path, "", {});
      const System& system = lever.model->system;
      if (depends_on(system.output("yield").value_or(system.renewal.harvest_rate), symbol(path))) return lever;
      wanted->place.fail(path +
                         " is no intensity: the harvest does not depend on it. To see what it does to the reference "
                         "points, use a `sweep`");
    }
    sites.clear();
  }
  if (sites.empty())
    request.fail("vary", request.type() +
                             " needs a harvest, and this model has no place for one. In an `equations` model, define "
                             "the output `yield` and name the intensity with `vary: PATH`");
  sites = harvested(std::move(sites));
  if (sites.size() == 1) return lever_of(request, sites[0]);
  Names paths;
  for (const HarvestSite& site : sites) paths.push_back(site.path);
  request.fail("vary", "the model has several harvests, so " + request.type() +
                           " must be told which one varies. Add `vary:` with one of " + join(paths));
}

void require_steady(const Request& request, const Lever& lever) {
  request.require_autonomous(*lever.model);
  const auto& economics = lever.model->economics;
  if (lever.model->system.dynamics != Dynamics::renewal && economics &&
      any_depends_on(Exprs{economics->discount, economics->profit}, Exprs{current_time()})) {
    request.fail(
        "type",
        request.type() + " needs prices, costs and a discount rate that do not depend on time. Use `optimal_control`");
  }
}

Lever effort_lever(const Request& request, const HarvestSite& site, const Names& own) {
  return make_lever(request, effort_path, site.fishery, own);
}

}  // namespace ceifa
