"""The length-biased Birnbaum-Saunders distribution and its regression model."""
