"""Turns graph objects, matrices and pandas tables into the arrays that ksub computes with."""
