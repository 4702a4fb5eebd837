"""Functions from results to Plotly figures, used by pages and report alike."""
