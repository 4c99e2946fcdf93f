"""Finding the values of some keys with which the model gives what was observed."""
