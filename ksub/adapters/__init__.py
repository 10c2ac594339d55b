"""Converts between the arrays that ksub computes with, and the graphs and tables of its users."""
