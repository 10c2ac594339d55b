"""Oracles for two applications, built on the core: sensor placement and influence."""
