"""Finding the cuts that an LP's solution breaks."""
