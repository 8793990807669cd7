# Results in a document of R Markdown or Quarto.

# A longer table is a series, which its figure shows better.
most_knitted_rows <- 20

# In Markdown, a backslash makes any punctuation mark plain text.
as_markdown <- function(text) gsub("([][\\\\`*_{}<>#|$&~^@])", "\\\\\\1", gsub("\n", " ", text))

markdown_table <- function(name, table) {
  cells <- lapply(table, function(column) {
    text <- if (is.numeric(column)) as.character(signif(column, 6)) else as.character(column)
    as_markdown(ifelse(is.na(column), "", text))
  })
  rule <- ifelse(vapply(table, is.numeric, NA), "---:", ":---")
  row <- function(columns) paste("|", do.call(paste, c(unname(columns), sep = " | ")), "|")
  lines <- c(row(as.list(as_markdown(names(table)))), row(as.list(rule)), row(cells))
  paste(c(paste0("*", as_markdown(name), "*\n"), lines), collapse = "\n")
}

markdown_figure <- function(figure) sprintf("![%s](<%s>)", as_markdown(figure$caption), knitted_file(figure))

# The findings in words, the main figure, and the main table if it is short.
markdown_blocks <- function(result) {
  tables <- Filter(function(table) nrow(table) %in% seq_len(most_knitted_rows), unclass(result$tables)[1])
  c(
    paste0("**", as_markdown(result$name), "**"),
    sprintf("**Error:** %s", as_markdown(result$error)),
    as_markdown(result$notes),
    sprintf("**Warning:** %s", as_markdown(result$warnings)),
    if (length(result$figures) > 0) markdown_figure(result$figures[[1]]),
    unlist(Map(markdown_table, names(tables), tables))
  )
}

is_markdown <- function() identical(knitr::opts_knit$get("out.format"), "markdown")

as_document_text <- function(blocks) knitr::asis_output(paste0("\n\n", paste0(blocks, "\n\n", collapse = "")))

knit_print.ceifa_result <- function(x, ...) {
  if (is_markdown()) as_document_text(markdown_blocks(x)) else knitr::normal_print(x)
}

knit_print.ceifa_results <- function(x, ...) {
  if (!is_markdown()) return(knitr::normal_print(x))
  as_document_text(c(
    unlist(lapply(x, markdown_blocks)),
    sprintf("**Note:** %s", as_markdown(attr(x, "notes"))),
    sprintf("**Warning:** %s", as_markdown(attr(x, "warnings")))
  ))
}

knitted <- list2env(list(count = 0))

# A document gets a vector drawing where its format can hold one.
knitted_file <- function(figure) {
  format <- if (knitr::is_latex_output()) "pdf" else if (isTRUE(knitr::pandoc_to("docx"))) "png" else "svg"
  knitted$count <- knitted$count + 1
  file <- knitr::fig_path(format, number = paste0("ceifa-", knitted$count))
  # A chunk runs in the folder of its source, but links are relative to that of the output.
  working_folder <- setwd(knitr::opts_knit$get("output.dir"))
  on.exit(setwd(working_folder))
  dir.create(dirname(file), recursive = TRUE, showWarnings = FALSE)
  save_figure(figure, file)
}

knit_print.ceifa_figure <- function(x, ...) knitr::include_graphics(knitted_file(x), error = FALSE)
