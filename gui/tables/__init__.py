"""The rows and columns of the job table and the dispatch lists, without widgets."""
