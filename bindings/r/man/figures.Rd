\name{figures}
\alias{figures}
\alias{save_figure}
\alias{plot.ceifa_figure}
\alias{plot.ceifa_result}
\title{Show or Save a Figure}
\description{
  gnuplot draws a figure when it is plotted, printed or saved. Plotting needs the package \pkg{png}. In a \pkg{knitr}
  document, a figure that is printed is included as a vector drawing, and a result is shown with its main figure.
}
\usage{
save_figure(figure, file)

\method{plot}{ceifa_figure}(x, ...)

\method{plot}{ceifa_result}(x, y = 1, ...)
}
\arguments{
  \item{figure}{One of the \code{figures} of a result of \code{\link{run}}. It has a \code{name} and a \code{caption}.}
  \item{file}{A name that ends in \file{.svg}, \file{.png} or \file{.pdf}.}
  \item{x}{A figure, or the result of an analysis.}
  \item{y}{The name or number of one of its figures.}
  \item{...}{Not used.}
}
\value{The file or the figure, invisibly.}
\examples{
results <- run(list(
  model = list(type = "schaefer", growth = list(type = "logistic", r = 0.4, K = 1000)),
  initial = list(N = 10),
  analyses = list(simulate = list(until = 40))
))
results$simulate$figures
save_figure(results$simulate$figures[[1]], tempfile(fileext = ".pdf"))
}
