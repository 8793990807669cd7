drawing_of <- function(figure, format) {
  if (!inherits(figure, "ceifa_figure")) refuse("figure must be one of the `figures` of a result")
  checked(.Call(C_draw, figure$recipe, format))
}

save_figure <- function(figure, file) {
  drawing <- drawing_of(figure, tolower(tools::file_ext(one_text(file, "file"))))
  writeBin(drawing, file)
  invisible(file)
}

plot.ceifa_figure <- function(x, ...) {
  if (!requireNamespace("png", quietly = TRUE)) {
    fail("showing a figure needs the package png; save_figure() does not")
  }
  image <- png::readPNG(drawing_of(x, "png"), native = TRUE)
  margins <- graphics::par(mar = c(0, 0, 0, 0))
  on.exit(graphics::par(margins))
  graphics::plot.new()
  graphics::plot.window(c(0, ncol(image)), c(0, nrow(image)), xaxs = "i", yaxs = "i", asp = 1)
  graphics::rasterImage(image, 0, 0, ncol(image), nrow(image))
  invisible(x)
}

plot.ceifa_result <- function(x, y = 1, ...) {
  if (length(y) != 1 || !(y %in% seq_along(x$figures) || y %in% names(x$figures))) {
    refuse(x$name, " has no figure ", toString(y), if (length(x$figures) > 0) ", only ", toString(names(x$figures)))
  }
  plot(x$figures[[y]])
}

print.ceifa_figure <- function(x, ...) plot(x)

print.ceifa_figures <- function(x, ...) {
  for (figure in x) writeLines(paste0(figure$name, ": ", figure$caption))
  invisible(x)
}
