"""One immutable, validated question, its TOML form, and the presets."""
