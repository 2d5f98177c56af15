"""From a machine's log to its failure law, its repair time and its age."""
