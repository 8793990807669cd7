quiet_seconds <- 1

# Calls `work` with the function to which it reports. By default that writes a line once the work has taken a moment.
with_progress <- function(progress, work) {
  if (is.function(progress)) return(work(progress))
  if (!is.null(progress)) one_truth(progress, "progress")
  started <- NULL
  width <- 0
  on.exit(if (width > 0) cat("\r", strrep(" ", width), "\r", sep = "", file = stderr()))
  work(function(analysis, done, total) {
    if (is.null(started)) started <<- proc.time()[["elapsed"]]
    seconds <- proc.time()[["elapsed"]] - started
    is_wanted <- if (is.null(progress)) interactive() || isatty(stderr()) else progress
    if (seconds < quiet_seconds || !is_wanted) return()
    share <- if (total > 0) sprintf(" %.0f%%,", floor(100 * done / total)) else ""
    line <- sprintf("%s:%s %.0f s", if (nzchar(analysis)) analysis else "checking", share, seconds)
    width <<- max(width, nchar(line))
    cat("\r", formatC(line, width = -width), sep = "", file = stderr())
  })
}

# One run has no progress to show.
no_report <- function(analysis, done, total) NULL
