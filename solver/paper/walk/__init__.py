"""The local search for one machine's first failure, whose expected cost has a closed form."""
