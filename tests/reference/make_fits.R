# Works out fits.json again, for the models that it names. Needs numDeriv, robustbase and jsonlite:
#
#     LBS_STATION_FILES=folder Rscript tests/reference/make_fits.R
#
# Without that folder, the fits on station files are left as they are.

here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
folders <- c(reference = file.path(here, "../../data"), `station-files` = Sys.getenv("LBS_STATION_FILES"))

# The Birnbaum-Saunders density, times t over its mean.
log_density <- function(t, theta, alpha) {
  s <- sqrt(t / theta)
  dnorm((s - 1 / s) / alpha, log = TRUE) + log((s + 1 / s) / (alpha * theta * (2 + alpha^2)))
}

work_out <- function(model, path) {
  d <- read.csv(path, sep = if (grepl(";", readLines(path, 1))) ";" else ",")
  d <- na.omit(d[unique(unlist(model[c("response", "theta", "alpha")]))])
  t <- d[[model$response]]
  x <- cbind(1, as.matrix(d[unlist(model$theta)]))
  w <- cbind(1, as.matrix(d[unlist(model$alpha)]))
  link <- make.link(model$link)
  law <- function(b) {
    list(theta = link$linkinv(drop(x %*% head(b, ncol(x)))), alpha = link$linkinv(drop(w %*% tail(b, ncol(w)))))
  }
  loss <- function(b) with(law(b), -sum(log_density(t, theta, alpha)))

  # Searches and derivatives go along axes of about one standard error each.
  along <- function(b, axes) function(u) loss(b + drop(axes %*% u))
  descend <- function(b, axes) {
    f <- along(b, axes)
    best <- nlminb(numeric(ncol(axes)), f, function(u) numDeriv::grad(f, u, method.args = list(eps = 1e-2)))
    b + drop(axes %*% best$par)
  }
  rough <- lm.fit(x, link$linkfun(t))
  spread <- sd(log(t / link$linkinv(rough$fitted.values)))
  b <- c(rough$coefficients, link$linkfun(spread), numeric(ncol(w) - 1))
  k <- length(b)
  axes <- matrix(0, k, k)
  axes[1:ncol(x), 1:ncol(x)] <- solve(chol(crossprod(x))) * sd(rough$residuals)
  axes[-(1:ncol(x)), -(1:ncol(x))] <- solve(chol(crossprod(w))) / link$mu.eta(link$linkfun(spread)) * spread
  for (pass in 1:3) {
    b <- descend(b, axes)
    axes <- axes %*% solve(chol(numDeriv::hessian(along(b, axes), numeric(k), method.args = list(eps = 0.1))))
  }
  covariance <- tcrossprod(axes)
  errors <- sqrt(diag(covariance))

  n <- length(t)
  cut_off <- n * log(1 + qt(0.975, n - k)^2 / (n - k))
  limit <- function(j, side) {
    others <- axes %*% qr.Q(qr(axes[j, ]), complete = TRUE)[, -1]
    excess <- function(z) 2 * (loss(descend(b + side * z * covariance[, j] / errors[j], others)) - loss(b)) - cut_off
    b[j] + side * errors[j] * uniroot(excess, c(1, 3), extendInt = "upX", tol = 1e-9)$root
  }

  fitted <- law(b)
  # Over log t, within which the mass is all but whole.
  integral <- function(i, power, upto = Inf) {
    with(lapply(fitted, `[`, i), {
      ends <- pmin(log(theta) + c(-2, 2) * asinh(6 * alpha), log(upto))
      f <- function(v) exp(log_density(exp(v), theta, alpha) + (power + 1) * v)
      integrate(f, ends[1], ends[2], rel.tol = 1e-12)$value
    })
  }
  residuals <- t - sapply(1:n, integral, 1)
  modifyList(model, list(
    n = n, log_likelihood = -loss(b), estimate = unname(b), std_error = errors,
    profile_lower = unname(sapply(1:k, limit, -1)), profile_upper = unname(sapply(1:k, limit, 1)),
    cdf_first_rows = sapply(1:3, function(i) integral(i, 0, t[i])),
    ljung_box_p_lags_4_16 = sapply(c(4, 16), function(lag) Box.test(residuals, lag, "Ljung-Box")$p.value),
    response_medcouple = robustbase::mc(t, doScale = FALSE)
  ))
}

target <- file.path(here, "fits.json")
fits <- lapply(jsonlite::read_json(target, simplifyVector = TRUE), function(model) {
  folder <- folders[[dirname(model$file)]]
  if (nzchar(folder)) model <- work_out(model, file.path(folder, basename(model$file)))
  # These stay lists, even of one name.
  model[c("theta", "alpha")] <- lapply(model[c("theta", "alpha")], function(names) I(as.character(names)))
  model
})
jsonlite::write_json(fits, target, auto_unbox = TRUE, digits = I(9), pretty = TRUE)
