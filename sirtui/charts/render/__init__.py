"""Drawing chart descriptions as rows of terminal cells, or as SVG."""
