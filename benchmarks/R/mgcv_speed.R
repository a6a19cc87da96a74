# Print the median seconds that a call takes on `sample`, which is read from a binary file of doubles.
# Arguments: the file, the call, the repeats, and the names of the columns.
suppressMessages(library(mgcv))
arguments <- commandArgs(trailingOnly = TRUE)
columns <- arguments[-(1:3)]
values <- readBin(arguments[1], "double", file.size(arguments[1]) / 8)
sample <- setNames(as.data.frame(matrix(values, ncol = length(columns))), columns)
if ("cluster" %in% columns) sample$cluster <- factor(sample$cluster)
call <- str2lang(arguments[2])
invisible(eval(call))
cat(median(replicate(as.integer(arguments[3]), {
  start <- Sys.time()
  eval(call)
  as.numeric(Sys.time() - start, units = "secs")
})))
