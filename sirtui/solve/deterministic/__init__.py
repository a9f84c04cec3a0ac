"""The equations, solved by one loop that runs both plain and compiled. Only its stepper differs."""
