# Read samples (replication, x, y, group, and for a hazard event) from standard input, and write rms's
# p-value for the interaction of the group with a restricted cubic spline of five knots. The argument
# says what y is: mean, probability or hazard.
suppressMessages(library(rms))
outcome <- commandArgs(trailingOnly = TRUE)[1]

test_of <- function(rows) {
  rows$group <- factor(rows$group)
  fit <- switch(outcome,
    mean = ols(y ~ rcs(x, 5) * group, rows),
    probability = lrm(y ~ rcs(x, 5) * group, rows),
    hazard = cph(survival::Surv(y, event == "True") ~ rcs(x, 5) * group, rows)
  )
  table <- anova(fit)
  pvalue <- table[startsWith(rownames(table), "x * group"), "P"]
  data.frame(replication = rows$replication[1], pvalue)
}

samples <- read.csv(file("stdin"))
tests <- lapply(split(samples, samples$replication), test_of)
write.csv(do.call(rbind, tests), stdout(), row.names = FALSE)
