# Read samples (replication, x, y) from standard input, and write mgcv's 95% simultaneous band
# for each, by posterior simulation with the covariance that allows for choosing the smoothness.
suppressMessages(library(mgcv))
set.seed(1)
samples <- read.csv(file("stdin"))
bands <- lapply(split(samples, samples$replication), function(sample) {
  fit <- gam(y ~ s(x, k = 20, bs = "cr"), data = sample, method = "REML")
  x <- seq(min(sample$x), max(sample$x), length.out = 201)
  design <- predict(fit, data.frame(x = x), type = "lpmatrix")
  covariance <- vcov(fit, unconditional = TRUE)
  error <- sqrt(rowSums((design %*% covariance) * design))
  draws <- design %*% t(rmvn(2000, rep(0, ncol(design)), covariance)) / error
  arm <- error * quantile(apply(abs(draws), 2, max), 0.95)
  estimate <- drop(design %*% coef(fit))
  data.frame(replication = sample$replication[1], x, lower = estimate - arm, upper = estimate + arm)
})
write.csv(do.call(rbind, bands), stdout(), row.names = FALSE)
