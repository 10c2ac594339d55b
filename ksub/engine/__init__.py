"""The engine: it returns what the core returns for the same seed, but faster, and adds "best".

It translates the core's plain data for itself. The core reaches it only through `entry`.
"""
