// A posterior with demographic noise.
#include "analyses/posterior/counted_histories.hpp"
#include "analyses/posterior/posterior_analysis.hpp"
#include "analyses/posterior/posterior_report.hpp"
#include "analyses/shared/assessments/filter_words.hpp"
#include "numerics/quantiles.hpp"
#include "result/digits.hpp"

namespace ceifa {
namespace {

std::string no_start_text(const ParticlePosterior& posterior) {
  return "with " + counted(posterior.particles, "particle") +
         ", some chain found no values within the priors that give the data. " +
         (posterior.record.failed_runs > 0
              ? "Some runs failed; the first because " + posterior.record.first_failure
              : "Look for a count that the model cannot give, put likelier values in the file, or narrow the priors");
}

std::string stuck_text(const ParticlePosterior& posterior) {
  const std::string noise = std::isfinite(posterior.noise)
                                ? "the log-likelihood has a standard deviation of " + rounded_text(posterior.noise, 2) +
                                      ", where about 1 is best"
                                : "some filters lose every particle";
  return "a chain stayed at one point for " + digits::plain(100 * posterior.longest_stay, 2) +
         "% of its moves, and with " + counted(posterior.particles, "particle") + " " + noise;
}

class CountedPosterior final : public PosteriorAnalysis {
 public:
  explicit CountedPosterior(Request& request)
      : PosteriorAnalysis(request),
        particles_(request.find("particles") != nullptr ? request.whole_number("particles", 2, most_given_particles)
                                                        : 0) {
    for (const char* key : {"starts", "vary"}) {
      if (request.find(key) != nullptr)
        request.fail(key, request.path_of(key) +
                              " has no use with demographic noise, where there is no search for the "
                              "best fit, and no reference points");
    }
  }

  void run(View outer, const RunContext& context, FullFindings& findings) const override {
    const CountedLikelihood likelihood = fit_keys().counted_likelihood(outer);
    const ParticlePosterior posterior(likelihood, particle_options(likelihood), context.workers);
    if (!posterior.has_started()) throw Error(no_start_text(posterior));
    const PosteriorSummary summary(likelihood.estimands(), {}, posterior.chains);
    report_values(likelihood, posterior, summary, findings);
    if (!context.tables) return;

    findings.tables = {summary_table(posterior.chains, summary),
                       state_table(likelihood, posterior, fit_keys().data().groups),
                       draw_table(posterior.chains, summary)};
    Checklist checklist;
    check_chains(posterior.chains, summary, checklist);
    checklist.judge("No chain stuck", !posterior.is_stuck(), stuck_text(posterior), "Raise `particles`");
    checklist.add_to(findings);
    if (context.figures)
      findings.figures = joined(history_figures(likelihood, posterior, fit_keys().data(), fit_keys().followed_group()),
                                posterior_figures(likelihood.estimands(), posterior.chains));
    findings.products.put(fitted(likelihood, posterior, summary));
  }

 private:
  static constexpr std::size_t most_given_particles = 1'000'000;

  Descriptions later_values() const override {
    return joined(PosteriorAnalysis::later_values(),
                  {{"particles"},
                   {"likelihood_noise", "standard deviation of the log-likelihood", "", NumberFormat::rough},
                   {"acceptance", "moves accepted", "", NumberFormat::chance}});
  }

  MethodsText how_it_was_sampled() const override {
    return {
        " was sampled by particle marginal Metropolis-Hastings (Andrieu et al. 2010) with a bootstrap filter (Gordon "
        "et al. 1993)",
        {"Andrieu, C., Doucet, A. and Holenstein, R. (2010). Particle Markov chain Monte Carlo methods. Journal of the "
         "Royal Statistical Society B 72, 269–342.",
         reference_of_the_filter}};
  }

  ParticleOptions particle_options(const CountedLikelihood& likelihood) const {
    constexpr double share_for_a_retry = 0.1;  // The user has had an answer by then, if a doubtful one.
    const auto check_work = [this, &likelihood](View estimates, double particles) {
      check_filter_work(fit_keys().demographic(), likelihood, estimates, particles, "samples");
    };
    return {
        options().samples, options().chains, options().seed, particles_, share_for_a_retry * DemographicKey::most_work,
        check_work};
  }

  void report_values(const CountedLikelihood& likelihood, const ParticlePosterior& posterior,
                     const PosteriorSummary& summary, FullFindings& findings) const {
    findings.seed = options().seed;
    fit_keys().report_estimates(likelihood, summary.medians, findings);
    report_data(fit_keys().data(), findings);
    summary.report(findings);
    findings.set("converged", posterior.has_converged());
    findings.set("particles", static_cast<double>(posterior.particles));
    findings.set("likelihood_noise", posterior.noise);
    findings.set("acceptance", posterior.acceptance);
    findings.notes.push_back("The values are medians of " + std::to_string(posterior.draws.size()) +
                             " draws, by filters of " + counted(posterior.particles, "particle") +
                             ". With demographic noise there are no reference points, residuals or peels.");
    if (posterior.is_stuck()) {
      findings.warn("the chains stick, so they have not converged: " + stuck_text(posterior) +
                    ". Raise `particles`; or allow more error in the observations, if the model can hardly give them");
    } else if (!posterior.has_converged()) {
      findings.warn(summary.complaint() + ". Raise `samples`, or give firmer priors to what the data say least of");
    }
    note_default_priors(likelihood.estimands(), findings);
    comment_on_filters(fit_keys().demographic(), likelihood, posterior.record, findings);
  }

  FitResult fitted(const CountedLikelihood& likelihood, const ParticlePosterior& posterior,
                   const PosteriorSummary& summary) const {
    const std::size_t group = fit_keys().followed_group();
    const Numbers& times = likelihood.groups[group].filter.times();
    const auto end = static_cast<std::size_t>(
        std::ranges::lower_bound(times, fit_keys().data().until - Observations::time_rounding) - times.begin());
    Matrix end_states(0, posterior.draws[0].histories[group].states.columns);
    for (const ParticleChain::Point& draw : posterior.draws)
      end_states.append_row(draw.histories[group].states.row(end));
    Numbers medians;
    for (std::size_t i = 0; i < end_states.columns; ++i) medians.push_back(median_of_finite(end_states.column(i)));

    const Numbers values = likelihood.values_of(group, summary.medians);
    FitResult result = fit_keys().at_estimates(View(values).subspan(likelihood.outer.size()), medians,
                                               likelihood.scales_of(group, summary.medians));
    result.converged = posterior.has_converged();
    for (std::size_t k = 0; k < posterior.draws.size(); ++k) {
      const Numbers& estimates = posterior.draws[k].estimates;
      const Scales& scales = result.replicate_scales.emplace_back(likelihood.scales_of(group, estimates));
      result.replicates.push_back(
          joined(joined(likelihood.values_of(group, estimates), copy_of(end_states.row(k))), scales.process));
    }
    return result;
  }

  std::size_t particles_;  ///< 0 if they are to be chosen.
};

}  // namespace

std::unique_ptr<CompiledAnalysis> posterior_with_demographic_noise(Request& request) {
  return std::make_unique<CountedPosterior>(request);
}

}  // namespace ceifa
