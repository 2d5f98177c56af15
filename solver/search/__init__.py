"""The one search, for any shop, and the loop that runs it and the paper's algorithms."""
