"""Pure functions and compiled kernels, in SI units with temperatures in °C."""
