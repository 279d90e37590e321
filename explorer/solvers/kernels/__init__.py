"""The compiled loops. They allocate nothing, and a long one returns now and then to be called again."""
