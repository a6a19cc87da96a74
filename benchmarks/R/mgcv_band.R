# Read samples (replication, x, y) from standard input, and write mgcv's 95% simultaneous band
# for each, by posterior simulation with the covariance that allows for choosing the smoothness.
# The argument says what the band is for: mean, probability, rate, sd or effect. A sample may also
# have trials, an exposure or, for a mean, a cluster. An effect has a treatment, and may have a
# control z or a cluster.
suppressMessages(library(mgcv))
set.seed(1)
outcome <- commandArgs(trailingOnly = TRUE)[1]

fit_to <- function(sample) {
  k <- min(20, length(unique(sample$x)))
  model <- y ~ s(x, k = k, bs = "cr")
  if (!is.null(sample$cluster)) {
    sample$cluster <- factor(sample$cluster)
    # The level and the slope are taken as independent, which is fair only about the middle of x.
    sample$centred <- sample$x - mean(sample$x)
    model <- update(model, ~ . + s(cluster, bs = "re") + s(cluster, centred, bs = "re"))
  }
  if (outcome == "effect") {
    model <- update(model, ~ . + s(x, k = k, bs = "cr", by = treatment))
    if (!is.null(sample$z)) model <- update(model, ~ . + s(z))
    if (!is.null(sample$cluster)) model <- update(model, ~ . + s(cluster, treatment, bs = "re"))
  }
  sample$size <- c(sample$trials, sample$exposure, rep(1, nrow(sample)))[seq_len(nrow(sample))]
  sample$y <- sample$y / sample$size
  if (outcome == "sd") {
    noise <- ~ s(x, bs = "cr")
    return(gam(list(model, noise), data = sample, family = gaulss(b = 0), method = "REML"))
  }
  family <- switch(outcome, probability = quasibinomial, rate = quasipoisson, gaussian)
  gam(model, data = sample, family = family, weights = size, method = "REML")
}

band_of <- function(sample) {
  fit <- fit_to(sample)
  x <- seq(min(sample$x), max(sample$x), length.out = 201)
  points <- data.frame(x = x, centred = 0, treatment = 1, z = 0, cluster = c(sample$cluster, 0)[1])
  design <- predict(fit, points, type = "lpmatrix")
  unused <- if (outcome == "sd") attr(design, "lpi")[[1]] else grep("cluster", colnames(design))
  design[, unused] <- 0
  if (outcome == "effect") design[, !grepl(":treatment", colnames(design))] <- 0
  covariance <- vcov(fit, unconditional = TRUE)
  error <- sqrt(rowSums((design %*% covariance) * design))
  draws <- design %*% t(rmvn(2000, rep(0, ncol(design)), covariance)) / error
  arm <- error * quantile(apply(abs(draws), 2, max), 0.95)
  estimate <- drop(design %*% coef(fit))
  to_units <- if (outcome == "sd") exp else fit$family$linkinv
  curves <- list(estimate = estimate, lower = estimate - arm, upper = estimate + arm)
  data.frame(replication = sample$replication[1], x, lapply(curves, to_units))
}

samples <- read.csv(file("stdin"))
bands <- lapply(split(samples, samples$replication), band_of)
write.csv(do.call(rbind, bands), stdout(), row.names = FALSE)
