"""NumPy's semantics on `Entries`, apart from any storage format."""
