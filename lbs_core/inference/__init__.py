"""How sure a fit is: intervals, tests, and whether α exceeds 2."""
