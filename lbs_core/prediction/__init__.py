"""What a fit expects under given conditions."""
