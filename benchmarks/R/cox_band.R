# Read samples (replication, x, time, event, reference) from standard input, and write a 95% band
# for the hazard ratio against the reference. A sample may also have a control z, an entry,
# strata, a cluster or a survey. The argument names the fit: coxph with pspline, rms with a
# restricted cubic spline of five knots, or mgcv's cox.ph, which takes no entries, clusters or
# weights. Each band is simulated from the fit's own covariance.
suppressMessages({
  library(survival)
  library(rms)
  library(mgcv)
})
set.seed(1)
peer <- commandArgs(trailingOnly = TRUE)[1]

formula_of <- function(sample, smooth, stratum) {
  response <- if (is.null(sample$entry)) "Surv(time, event)" else "Surv(entry, time, event)"
  terms <- c(smooth("x"), if (!is.null(sample$z)) smooth("z"))
  reformulate(c(terms, if (!is.null(sample$stratum)) stratum), response)
}

# Each returns the coefficients, their covariance, and the columns at some points.
fits <- list(
  coxph = function(sample, points) {
    model <- formula_of(sample, function(name) sprintf("pspline(%s)", name), "strata(stratum)")
    fit <- coxph(model, sample, weights = weight, cluster = cluster, robust = sample$robust[1])
    columns <- unclass(pspline(points$x, Boundary.knots = range(sample$x)))
    own <- seq_len(ncol(columns))
    list(coef(fit)[own], vcov(fit)[own, own], columns)
  },
  rms = function(sample, points) {
    model <- formula_of(sample, function(name) sprintf("rcs(%s, 5)", name), "strat(stratum)")
    fit <- cph(model, sample, weights = weight, x = TRUE, y = TRUE)
    if (sample$robust[1]) fit <- robcov(fit, sample$cluster)
    columns <- Hmisc::rcspline.eval(points$x, fit$Design$parms$x, inclx = TRUE)
    own <- seq_len(ncol(columns))
    list(coef(fit)[own], vcov(fit)[own, own], columns)
  },
  mgcv = function(sample, points) {
    if (sample$robust[1] || !is.null(sample$entry)) return(NULL)
    response <- if (is.null(sample$stratum)) "time" else "cbind(time, stratum + 1)"
    model <- reformulate(c("s(x)", if (!is.null(sample$z)) "s(z)"), response)
    fit <- gam(model, data = sample, family = cox.ph, weights = event)
    own <- fit$smooth[[1]]$first.para:fit$smooth[[1]]$last.para
    list(coef(fit)[own], vcov(fit, unconditional = TRUE)[own, own], PredictMat(fit$smooth[[1]], points))
  }
)

band_of <- function(sample) {
  sample$stratum <- sample$strata
  sample$weight <- sample$survey
  sample$robust <- !is.null(sample$cluster) || !is.null(sample$weight)
  if (is.null(sample$weight)) sample$weight <- 1
  if (is.null(sample$cluster)) sample$cluster <- seq_len(nrow(sample))
  x <- seq(min(sample$x), max(sample$x), length.out = 201)
  x <- x[abs(x - sample$reference[1]) > 1e-9]
  fit <- suppressWarnings(fits[[peer]](sample, data.frame(x = c(sample$reference[1], x))))
  if (is.null(fit)) return(NULL)
  contrasts <- sweep(fit[[3]][-1, ], 2, fit[[3]][1, ])
  error <- sqrt(rowSums(contrasts %*% fit[[2]] * contrasts))
  draws <- contrasts %*% t(MASS::mvrnorm(2000, 0 * fit[[1]], fit[[2]]))
  arm <- quantile(apply(abs(draws) / error, 2, max), 0.95) * error
  centre <- drop(contrasts %*% fit[[1]])
  curves <- list(estimate = centre, lower = centre - arm, upper = centre + arm)
  data.frame(replication = sample$replication[1], x, lapply(curves, exp))
}

samples <- read.csv(file("stdin"))
bands <- lapply(split(samples, samples$replication), band_of)
none <- data.frame(replication = 0, x = 0, lower = 0, upper = 0)[0, ]
write.csv(do.call(rbind, c(list(none), bands)), stdout(), row.names = FALSE)
