"""What an arc does to a label. `steps` is all that algorithms call, and `traits` all that they may ask."""
