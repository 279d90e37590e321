"""More than the optimum: the K cheapest paths, and the front of cost against a resource."""
