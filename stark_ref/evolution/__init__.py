"""Time evolution after the field is switched on, in doubles. Everything here is estimated."""
