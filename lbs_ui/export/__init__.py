"""What leaves the app: report, workbook, CSV files, script and saved analysis."""
