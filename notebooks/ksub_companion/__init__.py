"""What only the notebooks and the report call: drawing, publishing, audits and applications."""
