# Read x and y from a binary file of doubles, and print the median seconds that mgcv takes to fit
# them and then to fit them and simulate a simultaneous band. Arguments: file, gam or bam, repeats.
suppressMessages(library(mgcv))
arguments <- commandArgs(trailingOnly = TRUE)
values <- matrix(readBin(arguments[1], "double", file.size(arguments[1]) / 8), ncol = 2)
sample <- data.frame(x = values[, 1], y = values[, 2])
model <- y ~ s(x, k = 20, bs = "cr")
fit <- function() {
  if (arguments[2] == "gam") gam(model, data = sample, method = "REML")
  else bam(model, data = sample, discrete = TRUE)
}
band <- function() {
  fitted <- fit()
  design <- predict(fitted, data.frame(x = seq(0, 1, length.out = 201)), type = "lpmatrix")
  covariance <- vcov(fitted, unconditional = TRUE)
  error <- sqrt(rowSums((design %*% covariance) * design))
  draws <- design %*% t(rmvn(2000, rep(0, ncol(design)), covariance)) / error
  error * quantile(apply(abs(draws), 2, max), 0.95)
}
seconds <- function(job) {
  job()
  median(replicate(as.integer(arguments[3]), {
    start <- Sys.time()
    job()
    as.numeric(Sys.time() - start, units = "secs")
  }))
}
cat(seconds(fit), seconds(band))
