# Read samples (replication, x, y, reference) from standard input, and write rms's simultaneous 95%
# band against the reference for each. It is a restricted cubic spline
# with five knots, at 25 points. The argument says what it is for: mean, probability or rate.
suppressMessages(library(rms))
set.seed(1)
outcome <- commandArgs(trailingOnly = TRUE)[1]

band_of <- function(sample) {
  rows <- sample[c("x", "y")]
  reference <- sample$reference[1]
  model <- y ~ rcs(x, 5)
  fit <- switch(outcome,
    mean = ols(model, rows),
    probability = lrm(model, rows),
    rate = Glm(model, quasipoisson, rows)
  )
  x <- seq(min(rows$x), max(rows$x), length.out = 25)
  x <- x[abs(x - reference) > 1e-9]
  # Predict(ref.zero = TRUE) asks for the same contrasts, but in rms 8.1.1 it stops with an error.
  band <- contrast(fit, list(x = x), list(x = reference), conf.type = "simultaneous")
  curves <- list(estimate = band$Contrast, lower = band$Lower, upper = band$Upper)
  to_units <- if (outcome == "mean") identity else exp
  data.frame(replication = sample$replication[1], x, lapply(curves, to_units))
}

samples <- read.csv(file("stdin"))
bands <- lapply(split(samples, samples$replication), band_of)
write.csv(do.call(rbind, bands), stdout(), row.names = FALSE)
