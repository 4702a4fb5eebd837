"""Description of the data, and checks of a fitted model."""
