"""Linear predictors and a batched Newton method, for any likelihood."""
