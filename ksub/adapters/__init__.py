"""Turns the graphs of files and of other libraries into the arrays that ksub computes with."""
