"""Instances that are built to hurt an algorithm, at any size and with a known optimum.

docs/worst-cases.md describes each family, and says why its optimum is what it is.
"""
