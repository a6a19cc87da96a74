# Read samples (replication, x, y) from standard input, and write a 95% simultaneous band for the
# mean of each. The argument names the package: locfit or rms.
peer <- commandArgs(trailingOnly = TRUE)[1]
suppressMessages(library(peer, character.only = TRUE))
set.seed(1)

# A local quadratic, on the share of the rows that generalised cross-validation prefers.
locfit_band <- function(rows) {
  shares <- seq(0.2, 1, by = 0.05)
  share <- shares[which.min(gcvplot(y ~ x, data = rows, alpha = shares)$values)]
  call <- bquote(scb(y ~ lp(x, nn = .(share)), data = rows, ev = lfgrid(mg = 200)))
  band <- suppressWarnings(eval(call))
  # The grid is even and spans the rows, but its length varies and $xev is not always filled in.
  x <- seq(min(rows$x), max(rows$x), length.out = length(band$lower))
  data.frame(x, lower = band$lower, upper = band$upper)
}

# A restricted cubic spline with five knots, with the sandwich covariance.
rms_band <- function(rows) {
  fit <- robcov(ols(y ~ rcs(x, 5), rows, x = TRUE, y = TRUE))
  x <- seq(min(rows$x), max(rows$x), length.out = 25)
  band <- Predict(fit, x = x, conf.type = "simultaneous")
  data.frame(x, lower = band$lower, upper = band$upper)
}

band_of <- function(sample) {
  band <- try(get(paste0(peer, "_band"))(sample[c("x", "y")]), silent = TRUE)
  if (is.data.frame(band)) cbind(replication = sample$replication[1], band)
}

samples <- read.csv(file("stdin"))
bands <- lapply(split(samples, samples$replication), band_of)
write.csv(do.call(rbind, bands), stdout(), row.names = FALSE)
