"""How kernels are compiled, cached, paused and resumed.

A kernel is a compiled function that Python calls, and a step is a part of one. Neither allocates.
"""
