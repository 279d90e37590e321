"""The master problem: its columns, and HiGHS as its LP and its MIP."""
