simulator <- function(experiment, vary = NULL, set = NULL, data = NULL, plugins = NULL, start = NULL, solver = NULL,
                      tolerance = NULL) {
  compiled <- new.env(parent = emptyenv())
  compiled$arguments <- list(
    source = source_of(experiment, set, data, plugins),
    vary = texts(vary, "vary"),
    start = if (!is.null(start)) one_number(start, "start"),
    solver = one_text(solver, "solver"),
    tolerance = if (is.null(tolerance)) 0 else one_number(tolerance, "tolerance")
  )
  model <- do.call(compile, compiled$arguments)
  compiled$arguments$source <- anchored(compiled$arguments$source)
  compiled$pointer <- model$pointer
  compiled$key <- model$key
  compiled$labels <- list(run = NULL, time = NULL, variable = model$variables)
  warn_of(model$warnings)
  facts <- list(variables = model$variables, paths = compiled$arguments$vary, start = model$start, notes = model$notes,
                states = model$states)
  structure(facts, compiled = compiled, class = "ceifa_simulator")
}

compile <- function(source, vary, start, solver, tolerance) {
  checked(.Call(C_compile, source, vary, start, solver, tolerance))
}

# For a simulator that was saved, or sent to another process. It must give the same model.
compile_again <- function(compiled) {
  model <- do.call(compile, compiled$arguments)
  if (model$key != compiled$key) refuse("the experiment, its data or a plugin has changed since this simulator was made")
  compiled$pointer <- model$pointer
}

print.ceifa_simulator <- function(x, ...) {
  varied <- if (length(x$paths) > 0) toString(x$paths) else "nothing"
  writeLines(paste0("A simulator of ", toString(x$variables), " that varies ", varied))
  invisible(x)
}

# An optimiser makes many small calls, and each function of R would add a fiftieth to one. So an argument that is
# already as the native routine takes it goes through none.
simulate.ceifa_simulator <- function(object, nsim = 1, seed = NULL, times, parameters = NULL, sensitivities = FALSE,
                                     threads = NULL, progress = NULL, ...) {
  if (missing(times)) refuse("give the times by name, as in simulate(model, times = 0:10)")
  if (!missing(nsim) || !is.null(seed)) refuse("the runs are not random: give `parameters` by name, a row for each run")
  if (...length() > 0) refuse("simulate() has no argument ", toString(...names()))
  compiled <- attr(object, "compiled")
  if (!.Call(C_is_compiled, compiled$pointer)) compile_again(compiled)
  if (!is.double(times) || !is.null(attributes(times))) times <- numbers(times, "times")
  is_one_run <- is.double(parameters) && length(attributes(parameters)) == 1 && !is.null(attr(parameters, "names"))
  if (!is_one_run) parameters <- columns_of(parameters)
  slope_paths <- if (!missing(sensitivities) && one_truth(sensitivities, "sensitivities")) compiled$arguments$vary
  threads <- if (is.null(threads)) 0 else thread_count(threads)

  # The values, their slopes and the warnings.
  found <- if (is_one_run && is.null(progress)) {
    .Call(C_simulate, compiled$pointer, times, parameters, length(slope_paths), threads, no_report)
  } else {
    with_progress(progress, function(report) {
      .Call(C_simulate, compiled$pointer, times, parameters, length(slope_paths), threads, report)
    })
  }
  if (is.object(found)) checked(found)
  if (length(found[[3]]) > 0) warn_of(found[[3]])
  dimnames(found[[1]]) <- compiled$labels
  if (sensitivities) {
    dimnames(found[[2]]) <- c(compiled$labels, list(path = slope_paths))
    attr(found[[1]], "gradient") <- found[[2]]
  }
  found[[1]]
}

equations_at <- function(model, states, time, parameters, as_jacobian) {
  if (!inherits(model, "ceifa_simulator")) refuse("model must come from simulator()")
  compiled <- attr(model, "compiled")
  if (!.Call(C_is_compiled, compiled$pointer)) compile_again(compiled)
  states <- unlist(states)
  if (!is.null(names(states))) {
    if (!identical(sort(names(states)), sort(model$states))) {
      refuse("states: give a number for each of ", toString(model$states), ", and no other")
    }
    states <- states[model$states]
  }
  columns <- columns_of(parameters)
  values <- vapply(names(columns), function(path) one_number(columns[[path]], paste("parameters:", path)), 0)
  checked(.Call(C_equations_at, compiled$pointer, numbers(states, "states"), one_number(time, "time"), values, as_jacobian))
}

model_rates <- function(model, states, time = model$start, parameters = NULL) {
  stats::setNames(equations_at(model, states, time, parameters, FALSE), model$states)
}

model_jacobian <- function(model, states, time = model$start, parameters = NULL) {
  entries <- equations_at(model, states, time, parameters, TRUE)
  matrix(entries, length(model$states), byrow = TRUE, dimnames = list(rate = model$states, state = model$states))
}

columns_of <- function(parameters) {
  if (is.matrix(parameters)) parameters <- as.data.frame(parameters)
  columns <- as.vector(unclass(parameters), "list")
  paths <- names(columns)
  if (length(paths) != length(columns)) refuse("parameters: each element needs a name")
  for (k in seq_along(columns)) columns[[k]] <- numbers(parameters[[k]], paste("parameters:", paths[k]))
  columns
}
