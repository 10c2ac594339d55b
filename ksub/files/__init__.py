"""Reading and writing files as people have them."""
