"""The length-biased Birnbaum-Saunders family: its law, likelihood, starts and ridge."""
