"""The Textual app. It shows results and computes none."""
