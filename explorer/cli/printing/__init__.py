"""What commands print, and the terminal that they print it on."""
