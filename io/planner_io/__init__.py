"""Tables in, documents out. No maths."""
