"""Results put into plain words and tables, for pages and report alike. No Markdown."""
