"""Vehicle routing files (SPPRCLIB, CVRPLIB and Solomon's), and the pricing problem that each one holds."""
