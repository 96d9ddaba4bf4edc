"""The diagram file itself, as TOML or JSON."""
