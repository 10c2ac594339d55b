"""The models behind the applications notebook and the notebook for your own data."""
