"""What a draft computes: its model, its examples and tables, and its solver."""
