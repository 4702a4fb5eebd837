"""The palette, and numbers and users' text written for people."""
