"""Label sets, dominance, extension, and the order in which a marking does its work."""
