"""What the pages share. Internal: only the `lbs-dashboard` command is public."""
