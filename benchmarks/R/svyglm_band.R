# Read samples (replication, x, y, survey, survey_strata, survey_clusters) from standard input, and
# write a 95% band for each from svyglm with a natural spline of 4 degrees of freedom. The package has pointwise
# limits only, so their critical value is raised to the 95% point of the largest t statistic, on
# the design's degrees of freedom. The argument says what it is for: mean, probability or rate.
suppressMessages({
  library(survey)
  library(splines)
})
set.seed(1)
outcome <- commandArgs(trailingOnly = TRUE)[1]
family <- switch(outcome, mean = gaussian(), probability = quasibinomial(), rate = quasipoisson())

band_of <- function(sample) {
  design <- svydesign(
    ~survey_clusters,
    strata = ~survey_strata, weights = ~survey, data = sample, nest = TRUE
  )
  fit <- svyglm(y ~ ns(x, 4), design, family = family)
  x <- seq(min(sample$x), max(sample$x), length.out = 201)
  columns <- cbind(1, predict(ns(sample$x, 4), x))
  error <- sqrt(rowSums(columns %*% vcov(fit) * columns))
  draws <- columns %*% t(MASS::mvrnorm(2000, 0 * coef(fit), vcov(fit)))
  scales <- sqrt(rchisq(2000, degf(design)) / degf(design))
  arm <- quantile(apply(abs(draws) / error, 2, max) / scales, 0.95) * error
  centre <- drop(columns %*% coef(fit))
  curves <- list(estimate = centre, lower = centre - arm, upper = centre + arm)
  data.frame(replication = sample$replication[1], x, lapply(curves, family$linkinv))
}

samples <- read.csv(file("stdin"))
bands <- lapply(split(samples, samples$replication), band_of)
write.csv(do.call(rbind, bands), stdout(), row.names = FALSE)
