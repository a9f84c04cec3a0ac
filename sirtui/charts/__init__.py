"""Views turn results into chart descriptions; renderers turn those into text or SVG."""
