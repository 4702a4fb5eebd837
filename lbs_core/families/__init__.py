"""The five families, and the likelihood of each on given predictors."""
