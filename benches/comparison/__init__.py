"""The comparison of tenuis with its peers, which `benches/compare` runs."""
