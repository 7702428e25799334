"""A paper or a manuscript as a graph of claims."""
