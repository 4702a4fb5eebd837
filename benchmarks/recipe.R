# The paper's recipe in R: optim's BFGS with the analytic gradient, from the paper's start.
# Reads x.csv, w.csv and t.csv (one replicate a line) from a folder. Writes fits.csv there,
# and prints the processor seconds that the fits took.
folder <- commandArgs(trailingOnly = TRUE)[1]
read <- function(name) unname(as.matrix(read.csv(file.path(folder, name), header = FALSE)))
x <- read("x.csv")
w <- read("w.csv")
replicates <- read("t.csv")
first <- seq_len(ncol(x))
qr_x <- qr(x)
qr_w <- qr(w)

loss <- function(b, t) {
  log_theta <- drop(x %*% b[first])
  log_alpha <- drop(w %*% b[-first])
  theta <- exp(log_theta)
  square <- exp(2 * log_alpha)
  sum((t / theta + theta / t - 2) / (2 * square) + log_alpha + 1.5 * log_theta +
    log((2 + square) / (t + theta)))
}

gradient <- function(b, t) {
  s <- t / exp(drop(x %*% b[first]))
  square <- exp(2 * drop(w %*% b[-first]))
  -c(
    crossprod(x, (s - 1 / s) / (2 * square) + 1 / (1 + s) - 1.5),
    crossprod(w, (s + 1 / s - 2) / square - (2 + 3 * square) / (2 + square))
  )
}

fit <- function(t) {
  beta <- qr.coef(qr_x, log(t))
  s <- t / exp(drop(x %*% beta))
  rho <- qr.coef(qr_w, log(pmax(s + 1 / s - 2, 1e-12)) / 2)
  optim(c(beta, rho), loss, gradient, t = t, method = "BFGS")$par
}

used <- system.time(fits <- t(apply(replicates, 1, fit)))
write.table(fits, file.path(folder, "fits.csv"), sep = ",", row.names = FALSE, col.names = FALSE)
cat(used[["user.self"]] + used[["sys.self"]])
